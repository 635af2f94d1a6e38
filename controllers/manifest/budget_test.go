package manifest

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
)

const configMap = "---\napiVersion: v1\nkind: ConfigMap\nmetadata: {name: c}\ndata:\n"

// numbered repeats a format, which is given n and n-1.
func numbered(format string, count int) string {
	var b strings.Builder
	for n := 1; n <= count; n++ {
		fmt.Fprintf(&b, format, n, n-1)
	}
	return b.String()
}

// aliases stands for so many MiB.
func aliases(count int) string {
	return configMap + "  a: &a " + strings.Repeat("x", 1<<20-valueSize) + "\n" + numbered("  k%[1]d: *a\n", count)
}

func TestExpansionIsRefusedBeforeItIsMade(t *testing.T) {
	const expands = "the manifests are too big: with this alias (*) they expand by more than 16 MiB"
	filler := "#" + strings.Repeat("x", maxFileSize-2) + "\n"
	for name, c := range map[string]struct {
		files []string
		want  string
	}{
		"a big anchor":         {[]string{aliases(5000)}, "1.yaml:23: " + expands},
		"nested aliases":       {[]string{configMap + "  k0: &k0 []\n" + numbered("  k%[1]d: &k%[1]d [*k%[2]d, *k%[2]d]\n", 100)}, "1.yaml:24: " + expands},
		"merge keys":           {[]string{configMap + "  k0: &k0 {a: b}\n" + numbered("  k%[1]d: &k%[1]d {<<: [*k%[2]d, *k%[2]d]}\n", 100)}, "1.yaml:22: " + expands},
		"aliases as keys":      {[]string{aliases(0) + numbered("  k%[1]d: {*a : b}\n", 5000)}, "1.yaml:23: " + expands},
		"an alias of itself":   {[]string{configMap + "  a: &a [*a]\n"}, "1.yaml:6: " + expands},
		"many documents":       {[]string{strings.Repeat(aliases(9), 20)}, "1.yaml:29: " + expands},
		"many files":           {[]string{aliases(9), aliases(9), aliases(9)}, "2.yaml:14: " + expands},
		"many big files":       {[]string{filler, filler, filler}, "2.yaml:1: the manifests are too big: together they pass 64 MiB"},
		"many tiny values":     {[]string{configMap + "  a: [" + strings.Repeat("0,", 8<<20) + "]"}, "1.yaml:6: the manifests are too big: together they have more than"},
		"many empty documents": {[]string{strings.Repeat("---\n", 4<<20)}, "together they have more than"},
		"a key many times":     {[]string{configMap + strings.Repeat("  a: b\n", 20000)}, `1.yaml:7: mapping key "a" already defined at line 6`},
		"many problems":        {[]string{"{apiVersion: v1, kind: List, items: [" + strings.Repeat("0,", 50000) + "]}"}, "1.yaml: too many problems"},
		"long problems": {
			[]string{strings.Replace(pool, "main", strings.Repeat("x", 1<<20), 1) + numbered("k%[1]d: 0\n", 5000)}, "1.yaml: too many problems",
		},
		"a long list of faults": {
			[]string{strings.Replace(pool, "main", "other", 1) + "spec: {xotTrustedProxies: [" + strings.Repeat("0,", 100000) + "]}"},
			"1.yaml:5: PADPool other: spec.xotTrustedProxies: must have at most 64 items",
		},
		"nested Lists": {[]string{strings.Repeat("{apiVersion: v1, kind: List, items: [", 2000) + strings.Repeat("]}", 2000)}, "too many Lists"},
	} {
		t.Run(name, func(t *testing.T) {
			files := []string{"0.yaml", both}
			for i, text := range c.files {
				files = append(files, fmt.Sprint(i+1, ".yaml"), text)
			}
			write(t, files...)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := Check([]string{"."})
			runtime.ReadMemStats(&after)
			got := fmt.Sprint(err)
			if last := got[strings.LastIndex(got, "\n")+1:]; !strings.Contains(last, c.want) || strings.Count(got, "too big") > 1 {
				t.Errorf("the error ends with %.300s\nwant %s", last, c.want)
			}
			if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 1<<30 {
				t.Errorf("%d MiB were allocated", allocated>>20)
			}
		})
	}
}

func TestOrdinaryAnchorsWork(t *testing.T) {
	const ports = 500
	write(t, "a.yaml", pool+`---
apiVersion: v1
kind: List
items:
- &port
  apiVersion: padpool.io/v1alpha1
  kind: PADPort
  metadata: {name: first}
  spec: &spec {poolName: main, banner: SHOP, listen: &listen {protocol: Raw, port: 2000}}
`+numbered("- {<<: *port, metadata: {name: p%[1]d}, spec: {<<: *spec, listen: {<<: *listen, port: 3%03[1]d}}}\n", ports))
	s := load(t, "", "a.yaml")
	if last := s.Ports[len(s.Ports)-1]; len(s.Ports) != ports+1 || last.Terminal.Banner != "SHOP" || last.Listen.Port < 3000 {
		t.Errorf("got %d ports, the last %+v", len(s.Ports), last)
	}
}
