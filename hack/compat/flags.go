package main

import (
	"maps"
	"path/filepath"
)

const flagsFile = "flags.yaml"

// commandFlags are the flags that a command takes, inherited ones too, by name.
type commandFlags map[string]flagSpec

type flagSpec struct {
	Type      string `yaml:"type"`
	Default   string `yaml:"default,omitempty"`
	Shorthand string `yaml:"shorthand,omitempty"`
	// Bare is the value of a flag that is given without one.
	Bare     string `yaml:"bare,omitempty"`
	Required bool   `yaml:"required,omitempty"`
}

// commands returns every command of every program, by the words that run it.
func (t *tree) commands() (map[string]commandFlags, error) {
	mains, err := list(t.root, "cmd/*/main.go")
	if err != nil {
		return nil, err
	}
	all := map[string]commandFlags{}
	for _, main := range mains {
		var commands map[string]commandFlags
		dir := filepath.Dir(main)
		if err := t.probe("flags.go", dir, &commands, filepath.Base(dir)); err != nil {
			return nil, err
		}
		maps.Copy(all, commands)
	}
	return all, nil
}

func recordFlags(t *tree, release string) error {
	commands, err := t.commands()
	if err != nil {
		return err
	}
	return writeYAML(filepath.Join(release, flagsFile), commands)
}

func checkFlags(t *tree, release string) (breaks, error) {
	old, err := readMap[commandFlags](filepath.Join(release, flagsFile))
	if err != nil {
		return nil, err
	}
	now, err := t.commands()
	if err != nil {
		return nil, err
	}
	var b breaks
	for _, command := range sortedKeys(old) {
		if flags, ok := now[command]; ok {
			b.keepsFlags(command, old[command], flags)
		} else {
			b.add("%s: removed", command)
		}
	}
	return b, nil
}

func (b *breaks) keepsFlags(command string, old, now commandFlags) {
	for _, name := range sortedKeys(old) {
		path, was := command+" --"+name, old[name]
		is, ok := now[name]
		if !ok {
			b.add("%s: removed", path)
			continue
		}
		b.keeps(path+" type", was.Type, is.Type)
		b.keeps(path+" default", was.Default, is.Default)
		b.keeps(path+" with no value", was.Bare, is.Bare)
		if was.Shorthand != "" {
			b.keeps(path+" shorthand", was.Shorthand, is.Shorthand)
		}
	}
	for _, name := range sortedKeys(now) {
		if now[name].Required && !old[name].Required {
			b.add("%s --%s: newly required", command, name)
		}
	}
}
