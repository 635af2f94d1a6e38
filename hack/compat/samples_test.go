package main

import (
	"maps"
	"testing"
)

const firstRelease = "releases/8cc08cb"

// The product is real here, so the edits are to the record: they make it a
// release that had something which the product has since lost.
func TestSampleAndSnapshotBreaks(t *testing.T) {
	stored := readFiles(t, firstRelease, "samples/*.yaml", "")
	maps.Copy(stored, readFiles(t, firstRelease, "snapshots/*", ""))
	stored["snapshots/unknown.json"] = `{"version": 1, "unknown": 0}`
	// A key in another case is read but never written, like a field that is dropped.
	stored["snapshots/lossy.json"] = `{"version": 1, "lossy": 0}`
	edits := []edit{
		{"poolName:", "formerName:", "applications.yaml no longer loads"},
		{`"unknown"`, `"former"`, "unknown.json no longer loads"},
		{`"lossy": 0`, `"MAXCALLS": 5`, "lossy.json.MAXCALLS: removed"},
	}
	product, err := openTree(productRoot)
	must(t, err)
	found, err := checkSamples(product, newTree(t, edited(t, stored, edits...)).root)
	must(t, err)
	expect(t, found, edits...)
}
