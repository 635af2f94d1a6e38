package manifest

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	yamlnode "go.yaml.in/yaml/v3"
)

// The limits are for all the files together, and far more than the largest pool
// needs. A small file must not be able to take a running worker's memory.
const (
	maxText = 2 * maxFileSize
	// maxValues is needed as well, for a parsed value takes a hundred times the
	// room of its shortest text.
	maxValues = 1_000_000
	// maxAliased bounds what aliases stand for: their text, and valueSize for
	// each value.
	maxAliased = 16 << 20
	valueSize  = 32
)

// errTooBig ends the reading, since all that follows would be refused too.
var errTooBig = errors.New("the manifests are too big")

// budget is how much of each limit has been used.
type budget struct {
	text, values, aliased int
}

// addText counts a file before anything parses it.
func (b *budget) addText(name, text string) error {
	tooBig := func(at int, format string, limit int) error {
		return fmt.Errorf("%s:%d: %w: "+format+"; check the paths, or give each pool its own files", name, 1+strings.Count(text[:at], "\n"), errTooBig, limit)
	}
	if b.text += len(text); b.text > maxText {
		return tooBig(len(text)-(b.text-maxText), "together they pass %d MiB", maxText>>20)
	}
	for i := range len(text) {
		if startsValue(text[i:]) {
			if b.values++; b.values > maxValues {
				return tooBig(i, "together they have more than %d fields and list items", maxValues)
			}
		}
	}
	return nil
}

// startsValue looks for the signs that a field, a list item or a document needs.
// It may count too many, as in a comment.
func startsValue(text string) bool {
	switch text[0] {
	case ',', '[', '{':
		return true
	case ':', '-', '?', '.':
		return len(text) > 1 && (text[1] <= ' ' || text[1] >= utf8.RuneSelf) // YAML has line ends outside ASCII
	}
	return false
}

// addAliases counts what the aliases in a tree stand for, without expanding
// them. It returns the alias that passes the limit, if one does.
func (b *budget) addAliases(tree *yamlnode.Node) (over *yamlnode.Node) {
	anchored := map[*yamlnode.Node]int{}
	var measure func(*yamlnode.Node) int
	measure = func(node *yamlnode.Node) int {
		if over != nil {
			return 0
		}
		if node.Kind == yamlnode.AliasNode {
			// An anchor comes before its aliases, so it has a size unless it holds this one.
			size, known := anchored[node.Alias]
			if b.aliased += size; !known || b.aliased > maxAliased {
				over = node
			}
			return size
		}
		size := valueSize + len(node.Value)
		for _, child := range node.Content {
			size += measure(child)
		}
		if node.Anchor != "" {
			anchored[node] = size
		}
		return size
	}
	measure(tree)
	return over
}
