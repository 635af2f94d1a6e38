package main

import (
	"errors"
	"fmt"
	"go/ast"
	"go/types"
	"regexp"
	"slices"
	"strings"
)

const prometheus = "github.com/prometheus/client_golang/prometheus"

var (
	constructor      = regexp.MustCompile(`^New(Counter|Gauge|Histogram|Summary)(Vec|Func)?$`)
	constConstructor = regexp.MustCompile(`^(?:Must)?NewConst(Metric|Histogram|Summary)`)
	valueTypes       = map[string]string{"1": "counter", "2": "gauge", "3": "untyped"}
)

// metrics reads the tree's metrics from its calls to the Prometheus library,
// wherever they are. A scrape would miss those that appear only after a fault.
func (t *tree) metrics() (map[string]metric, error) {
	loaded, err := t.packages()
	if err != nil {
		return nil, err
	}
	f := metricFinder{source: readSource(loaded), found: map[string]metric{}}
	for _, p := range loaded {
		for _, file := range p.Syntax {
			f.search(file, nil, 0)
		}
	}
	return f.found, f.err
}

type metricFinder struct {
	*source
	found map[string]metric
	err   error
}

// helperDepth is through how many functions a name or a label is followed.
const helperDepth = 3

func (f *metricFinder) search(node ast.Node, args arguments, depth int) {
	for n := range ast.Preorder(node) {
		call, ok := n.(*ast.CallExpr)
		if !ok {
			continue
		}
		if name := f.libraryFunc(call); name != "" {
			f.define(name, call, args)
		} else if body, inner := f.enter(call, args); body != nil && depth < helperDepth {
			f.search(body, inner, depth+1)
		}
	}
}

// libraryFunc returns the name of the Prometheus function that call calls, if any.
func (f *metricFinder) libraryFunc(call *ast.CallExpr) string {
	if fn, ok := f.object(call.Fun).(*types.Func); ok && fn.Pkg() != nil && strings.HasPrefix(fn.Pkg().Path(), prometheus) {
		return fn.Name()
	}
	return ""
}

// define notes the metric that a call makes, if all of it is known from args.
func (f *metricFinder) define(function string, call *ast.CallExpr, args arguments) {
	var (
		kind         string
		name         []value
		labels, keys value
	)
	if m := constructor.FindStringSubmatch(function); m != nil {
		opts, ok := f.fields(value{call.Args[0], args})
		if !ok {
			return
		}
		kind, name, keys = strings.ToLower(m[1]), []value{opts["Namespace"], opts["Subsystem"], opts["Name"]}, opts["ConstLabels"]
		if m[2] == "Vec" {
			labels = value{call.Args[1], args}
		}
	} else if m := constConstructor.FindStringSubmatch(function); m != nil {
		v := f.follow(value{call.Args[0], args})
		desc, ok := v.expr.(*ast.CallExpr)
		if !ok || f.libraryFunc(desc) != "NewDesc" {
			return
		}
		if kind = strings.ToLower(m[1]); kind == "metric" {
			number, _ := f.text(value{call.Args[1], args})
			kind = valueTypes[number]
		}
		name, labels, keys = []value{{desc.Args[0], v.args}}, value{desc.Args[2], v.args}, value{desc.Args[3], v.args}
	}
	words, nameKnown := f.texts(name)
	variable, labelsKnown := f.list(labels)
	constant, keysKnown := f.list(keys)
	full := strings.Join(slices.DeleteFunc(words, func(w string) bool { return w == "" }), "_")
	if kind == "" || full == "" || !nameKnown || !labelsKnown || !keysKnown {
		return
	}
	m := metric{kind, slices.Sorted(slices.Values(slices.Concat(variable, constant)))}
	if other, ok := f.found[full]; ok && (other.Type != m.Type || !slices.Equal(other.Labels, m.Labels)) {
		f.err = errors.Join(f.err, fmt.Errorf("%s is both %v and %v", full, other, m))
	}
	f.found[full] = m
}
