package main

import (
	"fmt"
	"path/filepath"
	"slices"
)

const crdDir = "config/crd"

func recordCRDs(t *tree, release string) error {
	return copyFiles(t.path(crdDir), filepath.Join(release, "crd"), "*.yaml")
}

func checkCRDs(t *tree, release string) (breaks, error) {
	names, err := list(filepath.Join(release, "crd"), "*.yaml")
	if err != nil {
		return nil, err
	}
	var b breaks
	for _, name := range names {
		old, err := readMap[any](filepath.Join(release, "crd", name))
		if err != nil {
			return nil, err
		}
		now, err := readMap[any](filepath.Join(t.path(crdDir), name))
		if err != nil {
			return nil, err
		}
		b = append(b, compareCRD(asObject(old["spec"]), asObject(now["spec"]))...)
	}
	return b, nil
}

func compareCRD(old, now object) breaks {
	d := schemaDiff{prunes: true}
	oldNames, names := asObject(old["names"]), asObject(now["names"])
	kind := fmt.Sprint(oldNames["kind"])
	d.keeps(kind+" group", old["group"], now["group"])
	d.keeps(kind+" scope", old["scope"], now["scope"])
	for _, key := range sortedKeys(oldNames) {
		if asList(oldNames[key]) == nil || len(missing(oldNames[key], names[key])) > 0 {
			d.keeps(kind+" "+key, oldNames[key], names[key])
		}
	}
	versions := asList(now["versions"])
	for _, v := range asList(old["versions"]) {
		was := asObject(v)
		path := fmt.Sprint(kind, "/", was["name"])
		i := slices.IndexFunc(versions, func(v any) bool { return asObject(v)["name"] == was["name"] && asObject(v)["served"] == true })
		if i < 0 {
			d.add("%s: no longer served", path)
			continue
		}
		is := asObject(versions[i])
		if was["subresources"] != nil {
			d.keeps(path+" subresources", was["subresources"], is["subresources"])
		}
		d.compare(path, asObject(was["schema"])["openAPIV3Schema"], asObject(is["schema"])["openAPIV3Schema"])
	}
	return d.breaks
}
