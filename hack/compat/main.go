// Command compat fails if the source tree breaks what was written against a
// release. Each folder in releases/ records what one release offered.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
)

// part is one kind of thing that a release promises to keep.
type part struct {
	name string
	// record writes what the tree offers into a release's folder.
	record func(t *tree, release string) error
	// check returns the tree's incompatible changes from that record.
	check func(t *tree, release string) (breaks, error)
}

var parts = []part{
	{"Go API", recordAPI, checkAPI},
	{"CRDs", recordCRDs, checkCRDs},
	{"flags", recordFlags, checkFlags},
	{"metrics", recordMetrics, checkMetrics},
	{"chart values", recordChart, checkChart},
	{"samples and snapshots", recordSamples, checkSamples},
}

// breaks describes incompatible changes, one to a line.
type breaks []string

func (b *breaks) add(format string, args ...any) { *b = append(*b, fmt.Sprintf(format, args...)) }

func main() {
	root := flag.String("root", "..", "the source tree")
	releases := flag.String("releases", "compat/releases", "the folder with a record of each release")
	name := flag.String("record", "", "record the tree as the release of this name, in place of checking it")
	flag.Parse()
	t, err := openTree(*root)
	if err == nil && *name != "" {
		err = record(t, filepath.Join(*releases, *name))
	} else if err == nil {
		err = check(t, *releases)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// record refuses a release that has a record: rewriting one would hide a break.
func record(t *tree, release string) error {
	if err := os.Mkdir(release, 0o755); err != nil {
		return err
	}
	for _, p := range parts {
		if err := p.record(t, release); err != nil {
			return errors.Join(fmt.Errorf("%s: %w", p.name, err), os.RemoveAll(release))
		}
	}
	return nil
}

func check(t *tree, releases string) error {
	names, err := list(releases, "*")
	if err != nil {
		return err
	}
	var errs []error
	for _, name := range names {
		for _, p := range parts {
			found, err := p.check(t, filepath.Join(releases, name))
			if err != nil {
				errs = append(errs, fmt.Errorf("%s of %s: cannot check: %w", p.name, name, err))
			} else if len(found) == 0 {
				fmt.Printf("ok  %s of %s\n", p.name, name)
			}
			for _, b := range found {
				errs = append(errs, fmt.Errorf("%s of %s: %s", p.name, name, b))
			}
		}
	}
	return errors.Join(errs...)
}
