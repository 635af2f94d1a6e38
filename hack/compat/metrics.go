package main

import (
	"path/filepath"
	"slices"
)

const metricsFile = "metrics.yaml"

type metric struct {
	Type   string   `yaml:"type"`
	Labels []string `yaml:"labels,flow"`
}

func recordMetrics(t *tree, release string) error {
	metrics, err := t.metrics()
	if err != nil {
		return err
	}
	return writeYAML(filepath.Join(release, metricsFile), metrics)
}

// checkMetrics counts a new label as a break too: it splits the series that a query matched.
func checkMetrics(t *tree, release string) (breaks, error) {
	old, err := readMap[metric](filepath.Join(release, metricsFile))
	if err != nil {
		return nil, err
	}
	now, err := t.metrics()
	if err != nil {
		return nil, err
	}
	var b breaks
	for _, name := range sortedKeys(old) {
		is, ok := now[name]
		if !ok {
			b.add("%s: removed, or no longer defined from constants", name)
			continue
		}
		b.keeps(name+" type", old[name].Type, is.Type)
		if !slices.Equal(old[name].Labels, is.Labels) {
			b.add("%s labels: changed from %v to %v", name, old[name].Labels, is.Labels)
		}
	}
	return b, nil
}
