package main

import (
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"
)

// object is a decoded YAML or JSON object. A missing one reads as empty.
type object = map[string]any

func asObject(v any) object {
	o, _ := v.(object)
	return o
}

func asList(v any) []any {
	l, _ := v.([]any)
	return l
}

// missing returns the items of want that have lacks.
func missing(want, have any) []any {
	return slices.DeleteFunc(slices.Clone(asList(want)), func(w any) bool {
		return slices.ContainsFunc(asList(have), func(h any) bool { return reflect.DeepEqual(w, h) })
	})
}

// schemaDiff finds where a JSON schema refuses, or reads differently, a value
// that an older one took. What it cannot show to be harmless counts as a break.
type schemaDiff struct {
	breaks
	oldRoot, newRoot object
	// prunes is true of CRDs, whose objects hold no fields but those they list.
	prunes bool
}

// resolve follows a $ref within root.
func resolve(root object, schema any) object {
	ref, ok := asObject(schema)["$ref"].(string)
	if !ok {
		return asObject(schema)
	}
	for key := range strings.SplitSeq(strings.TrimPrefix(ref, "#/"), "/") {
		root = asObject(root[key])
	}
	return root
}

func (d *schemaDiff) compare(path string, oldSchema, newSchema any) {
	if oldSchema == false {
		return
	}
	if newSchema == false {
		d.add("%s: no longer allowed", path)
		return
	}
	old, now := resolve(d.oldRoot, oldSchema), resolve(d.newRoot, newSchema)
	keywords := object{}
	maps.Copy(keywords, old)
	maps.Copy(keywords, now)
	for _, key := range sortedKeys(keywords) {
		switch was, is := old[key], now[key]; key {
		case "description", "title", "example", "examples", "$schema", "$comment", "definitions":
		case "properties":
			d.properties(path, old, now)
		case "items":
			d.compare(path+"[]", was, is)
		case "additionalProperties":
			if d.prunes && was != nil && is == nil {
				is = false
			}
			d.compare(path+".*", was, is)
		case "required":
			for _, name := range missing(is, was) {
				d.add("%s.%v: newly required", path, name)
			}
		case "x-kubernetes-validations":
			d.rules(path, old, now)
		default:
			if !reflect.DeepEqual(was, is) && !d.loosens(key, was, is) {
				d.add("%s: %s changed from %s to %s", path, key, show(was), show(is))
			}
		}
	}
}

// loosens reports whether a change to a keyword only lets more values through.
func (d *schemaDiff) loosens(key string, was, is any) bool {
	switch key {
	case "maximum", "maxLength", "maxItems", "maxProperties":
		return is == nil || was != nil && number(is) >= number(was)
	case "minimum", "minLength", "minItems", "minProperties":
		return is == nil || was != nil && number(is) <= number(was)
	case "enum":
		return is == nil || was != nil && len(missing(was, is)) == 0
	case "pattern", "format", "const", "multipleOf", "uniqueItems":
		return is == nil
	case "nullable":
		return is == true
	case "anyOf":
		return is == nil || was != nil && !slices.ContainsFunc(asList(was), func(old any) bool {
			return !slices.ContainsFunc(asList(is), func(now any) bool { return d.accepts(old, now) })
		})
	}
	return false
}

func (d *schemaDiff) accepts(old, now any) bool {
	trial := schemaDiff{oldRoot: d.oldRoot, newRoot: d.newRoot, prunes: d.prunes}
	trial.compare("", old, now)
	return len(trial.breaks) == 0
}

func number(v any) float64 {
	if n, ok := v.(int); ok {
		return float64(n)
	}
	f, _ := v.(float64)
	return f
}

func (d *schemaDiff) properties(path string, old, now object) {
	was, is := asObject(old["properties"]), asObject(now["properties"])
	for _, name := range sortedKeys(was) {
		if is[name] == nil {
			d.add("%s.%s: removed", path, name)
		} else {
			d.compare(path+"."+name, was[name], is[name])
		}
	}
	for _, name := range sortedKeys(is) {
		if was[name] == nil && !d.prunes { // an open object took any value under this name
			d.compare(path+"."+name, old["additionalProperties"], is[name])
		}
	}
}

// guarded matches a CEL rule that holds wherever one field is absent. The
// conditional operator binds more loosely than ||, so it could undo that.
var guarded = regexp.MustCompile(`^!has\(self\.(\w+)\) \|\| [^?]*$`)

// rules allows a new rule only if it is guarded by a field that old objects lack.
func (d *schemaDiff) rules(path string, old, now object) {
	texts := func(schema object) (all []any) {
		for _, v := range asList(schema["x-kubernetes-validations"]) {
			all = append(all, asObject(v)["rule"])
		}
		return all
	}
	for _, rule := range missing(texts(now), texts(old)) {
		text, _ := rule.(string)
		m := guarded.FindStringSubmatch(text)
		if m == nil || asObject(old["properties"])[m[1]] != nil || asObject(asObject(now["properties"])[m[1]])["default"] != nil {
			d.add("%s: new rule on old fields: %s", path, text)
		}
	}
}
