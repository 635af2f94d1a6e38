package manifest

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	yamlnode "go.yaml.in/yaml/v3"
	strictjson "sigs.k8s.io/json"
	"sigs.k8s.io/yaml"
)

// document is one YAML document or JSON value.
type document struct {
	file string
	// line is the number of its first line in the file.
	line int
	text string
	// tree is parsed only when an error needs a line number.
	tree *yamlnode.Node
}

// marker matches what starts or ends a YAML document, and a version directive.
var marker = regexp.MustCompile(`(?m)^(---|\.\.\.|%YAML 1\.\d)([ \t]|$)`)

// splitDocuments cuts a file at YAML's markers, and between JSON values.
func splitDocuments(file, text string) []*document {
	var docs []*document
	line := 1
	add := func(part string) {
		docs = append(docs, &document{file: file, line: line, text: part})
		line += strings.Count(part, "\n")
	}
	for _, part := range marker.Split(text, -1) {
		values, start := json.NewDecoder(strings.NewReader(part)), 0
		for {
			var value json.RawMessage
			if values.Decode(&value) != nil || value[0] != '{' {
				break
			}
			add(part[start:values.InputOffset()])
			start = int(values.InputOffset())
		}
		add(part[start:])
	}
	return docs
}

// parse returns what kubectl would send for the document, which is nil if it
// is empty. Unlike kubectl, it refuses a key given twice.
func (d *document) parse(b *budget) (value any, err error) {
	data := []byte(d.text)
	if !json.Valid(data) {
		if strings.TrimSpace(d.text) == "" {
			return nil, nil
		}
		if err := d.checkYAML(b); err != nil {
			return nil, err
		}
		if data, err = yaml.YAMLToJSON(data); err != nil {
			return nil, d.syntaxError(err)
		}
	}
	repeats, err := strictjson.UnmarshalStrict(data, &value, strictjson.DisallowDuplicateFields)
	if err := errors.Join(append(repeats, err)...); err != nil {
		return nil, d.syntaxError(err)
	}
	return value, nil
}

// checkYAML finds what the conversion to JSON passes over: aliases that stand
// for too much, a repeated key, and text after the end of the first value.
func (d *document) checkYAML(b *budget) error {
	decoder := yamlnode.NewDecoder(strings.NewReader(d.text))
	for {
		var tree yamlnode.Node
		if err := decoder.Decode(&tree); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return d.syntaxError(err)
		}
		if alias := b.addAliases(&tree); alias != nil {
			return fmt.Errorf("%s:%d: %w: with this alias (*) they expand by more than %d MiB; use fewer aliases, or smaller anchors (&)",
				d.file, d.line+alias.Line-1, errTooBig, maxAliased>>20)
		}
		if err := checkKeys(&tree); err != nil {
			return d.syntaxError(err)
		}
	}
}

// checkKeys finds the first repeated key. The library's own check compares every
// pair of keys, and makes a message for each pair that match.
func checkKeys(node *yamlnode.Node) error {
	lines := map[string]int{}
	for i, child := range node.Content {
		if node.Kind == yamlnode.MappingNode && i%2 == 0 {
			if key := cmp.Or(child.Alias, child); key.Kind == yamlnode.ScalarNode {
				if first, repeated := lines[key.Value]; repeated {
					return fmt.Errorf("line %d: mapping key %q already defined at line %d", child.Line, key.Value, first)
				}
				lines[key.Value] = child.Line
			}
		}
		if err := checkKeys(child); err != nil {
			return err
		}
	}
	return nil
}

var (
	lineNumber = regexp.MustCompile(`\bline (\d+)`)
	// quotesValue matches the parser's messages that quote a value, which may be
	// a password.
	quotesValue = regexp.MustCompile(`anchor|map key|cannot decode|unsupported`)
	repeatedKey = regexp.MustCompile(`already defined|duplicate field`)
)

func (d *document) syntaxError(err error) error {
	line, found := d.line, false
	message := strings.Join(strings.Fields(err.Error()), " ")
	message = strings.TrimPrefix(strings.TrimPrefix(message, "yaml: "), "unmarshal errors: ")
	message = lineNumber.ReplaceAllStringFunc(message, func(match string) string {
		n, _ := strconv.Atoi(strings.TrimPrefix(match, "line "))
		if n += d.line - 1; !found {
			line, found = n, true
		}
		return "line " + strconv.Itoa(n)
	})
	message = strings.TrimPrefix(message, fmt.Sprintf("line %d: ", line))
	switch {
	case repeatedKey.MatchString(message):
		message += "; keep one, or put --- between objects"
	case quotesValue.MatchString(message):
		message = "a value in this document starts with one of YAML's own signs, such as *, ! or {; put it in quotes"
	default:
		message = "not YAML or JSON: " + message + "; " + d.likelyRemedy()
	}
	return fmt.Errorf("%s:%d: %s", d.file, line, plain(message))
}

// likelyRemedy looks for what editors and web pages leave in text, since the
// parser does not say which character it stopped at.
func (d *document) likelyRemedy() string {
	switch text := "\n" + d.text; {
	case strings.Contains(text, "\n```"):
		return "remove the ``` lines"
	case strings.Contains(text, "\u00A0"):
		return "replace the no-break spaces (U+00A0) with plain ones"
	case strings.Contains(text, "\n\t"):
		return "indent with spaces, not tabs"
	}
	return "check the quotes and the indentation"
}

// lineOf returns the line of the field at path, or of its nearest parent that
// the document has.
func (d *document) lineOf(path string) int {
	if d.tree == nil {
		d.tree = &yamlnode.Node{}
		_ = yamlnode.Unmarshal([]byte(d.text), d.tree) // JSON that is not YAML gets the first line
	}
	if len(d.tree.Content) == 0 {
		return d.line
	}
	node := d.tree.Content[0]
	line := node.Line
	for _, step := range steps(path) {
		label, value := child(node, step)
		if value == nil {
			break
		}
		line, node = label.Line, value
	}
	return d.line + line - 1
}

// child returns a key of a mapping and its value, or an item of a sequence twice.
func child(node *yamlnode.Node, step string) (label, value *yamlnode.Node) {
	if node.Kind == yamlnode.SequenceNode {
		if i, err := strconv.Atoi(step); err == nil && i >= 0 && i < len(node.Content) {
			return node.Content[i], node.Content[i]
		}
		return nil, nil
	}
	for i := 0; i+1 < len(node.Content); i += 2 {
		if node.Content[i].Value == step {
			return node.Content[i], node.Content[i+1]
		}
	}
	return nil, nil
}

// steps splits a path such as spec.routes[2].prefix.
func steps(path string) []string {
	return strings.FieldsFunc(path, func(r rune) bool { return r == '.' || r == '[' || r == ']' })
}
