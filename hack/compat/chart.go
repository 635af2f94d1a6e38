package main

import (
	"errors"
	"path/filepath"
)

const chartDir = "charts/padpool"

func recordChart(t *tree, release string) error {
	return copyFiles(t.path(chartDir), filepath.Join(release, "chart"), "values.*")
}

func readChart(dir string) (values, schema object, err error) {
	values, valuesErr := readMap[any](filepath.Join(dir, "values.yaml"))
	schema, err = readMap[any](filepath.Join(dir, "values.schema.json"))
	return values, schema, errors.Join(valuesErr, err)
}

func checkChart(t *tree, release string) (breaks, error) {
	oldValues, oldSchema, err := readChart(filepath.Join(release, "chart"))
	if err != nil {
		return nil, err
	}
	values, schema, err := readChart(t.path(chartDir))
	if err != nil {
		return nil, err
	}
	d := schemaDiff{oldRoot: oldSchema, newRoot: schema}
	d.keeps("values", oldValues, values)
	d.newDefaults("values", oldSchema, oldValues, values)
	d.compare("schema", oldSchema, schema)
	return d.breaks, nil
}

// newDefaults notes a default for a key that a release took and left unset,
// such as a CPU limit. A key that it refused is a new value, and may have one.
func (d *schemaDiff) newDefaults(path string, oldSchema any, old, now object) {
	schema := resolve(d.oldRoot, oldSchema)
	for _, key := range sortedKeys(now) {
		field := asObject(schema["properties"])[key]
		if was, ok := old[key]; ok {
			d.newDefaults(path+"."+key, field, asObject(was), asObject(now[key]))
		} else if field != nil || schema["additionalProperties"] != false {
			d.add("%s.%s: changed from none to %s", path, key, show(now[key]))
		}
	}
}
