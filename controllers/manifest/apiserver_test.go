//go:build envtest

package manifest

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/envtest"
)

func startServer(t *testing.T, crdDir string) client.Client {
	t.Helper()
	env := &envtest.Environment{CRDDirectoryPaths: []string{crdDir}, ErrorIfCRDPathMissing: true, UseExistingCluster: new(false)}
	config, err := env.Start()
	check(t, err)
	t.Cleanup(func() { check(t, env.Stop()) })
	config.QPS = -1
	server, err := client.New(config, client.Options{})
	check(t, err)
	return server
}

func TestAgreesWithAPIServer(t *testing.T) {
	server := startServer(t, "../../config/crd")

	// agree returns the server's refusal, if both refuse.
	agree := func(t *testing.T, what string, content map[string]any) error {
		t.Helper()
		theirs := &unstructured.Unstructured{Object: runtime.DeepCopyJSON(content)}
		theirs.SetNamespace(metav1.NamespaceDefault)
		err := server.Create(t.Context(), theirs, client.DryRunAll, client.FieldValidation(metav1.FieldValidationStrict))
		if err != nil && !apierrors.IsInvalid(err) && !apierrors.IsBadRequest(err) {
			t.Fatalf("%s: %v", what, err)
		}
		ours, faults := admit(content)
		if (err == nil) != (len(faults) == 0) {
			t.Errorf("%s: the server says %v, and we say %q", what, err, faults)
		} else if err == nil {
			sameMeaning(t, what, ours, theirs)
		}
		return err
	}

	t.Run("rules", func(t *testing.T) {
		for _, test := range ruleCases {
			if err := agree(t, test.spec, ruleContent(t, test.kind, test.spec)); err != nil && !strings.Contains(err.Error(), test.refused) {
				t.Errorf("%s: the server says %v, and we refuse %s", test.spec, err, test.refused)
			}
		}
	})

	tried := map[string]bool{} // many samples have the same fields
	for _, path := range samplePaths(t) {
		t.Run(strings.TrimPrefix(path, samples+"/"), func(t *testing.T) {
			for _, content := range contents(t, path) {
				check(t, agree(t, "unchanged", content))
				for name, change := range map[string]func(any) (any, bool){
					"removed": removal, "null": func(any) (any, bool) { return nil, true }, "emptied": emptied, "huge": huge,
				} {
					edits(content, change, func(field string, edited map[string]any) {
						if what := fmt.Sprint(content["kind"], " ", field, " ", name); !tried[what] {
							tried[what] = true
							_ = agree(t, what, edited)
						}
					})
				}
			}
		})
	}
}

// Kubernetes before 1.36 ignores "format: int32", and one pool that overflows it
// would keep the operator from listing any.
func TestIntegersAreBoundedWithoutTheirFormat(t *testing.T) {
	text, err := os.ReadFile("../../config/crd/padpool.io_padpools.yaml")
	check(t, err)
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, "crd.yaml"), []byte(strings.ReplaceAll(string(text), "format: int32", "")), 0o600))
	server := startServer(t, dir)

	const preferred = "{preferredDuringSchedulingIgnoredDuringExecution: [{weight: %d, "
	for _, worker := range []string{
		"affinity: {nodeAffinity: " + preferred + "preference: {}}]}}",
		"affinity: {podAffinity: " + preferred + "podAffinityTerm: {topologyKey: k}}]}}",
		"affinity: {podAntiAffinity: " + preferred + "podAffinityTerm: {topologyKey: k}}]}}",
		"topologySpreadConstraints: [{maxSkew: %d, topologyKey: k, whenUnsatisfiable: DoNotSchedule}]",
		"topologySpreadConstraints: [{maxSkew: 1, minDomains: %d, topologyKey: k, whenUnsatisfiable: DoNotSchedule}]",
	} {
		for n, admitted := range map[int64]bool{1: true, 100: true, math.MaxInt32 + 1: false, math.MinInt32 - 1: false} {
			spec := fmt.Sprintf("worker: {"+worker+"}", n)
			pool := &unstructured.Unstructured{Object: ruleContent(t, "PADPool", spec)}
			pool.SetNamespace(metav1.NamespaceDefault)
			if err := server.Create(t.Context(), pool, client.DryRunAll); admitted && err != nil || !admitted && !apierrors.IsInvalid(err) {
				t.Errorf("%s: the server says %v", spec, err)
			}
		}
	}
}

// sameMeaning also shows that the Go types decode whatever the server admits.
func sameMeaning(t *testing.T, what string, ours metav1.Object, stored *unstructured.Unstructured) {
	t.Helper()
	encoded, err := stored.MarshalJSON()
	check(t, err)
	theirs := reflect.New(reflect.TypeOf(ours).Elem())
	check(t, json.Unmarshal(encoded, theirs.Interface()))
	field := "Spec"
	if stored.GetKind() == kindSecret {
		field = "Data"
	}
	if got, want := reflect.ValueOf(ours).Elem().FieldByName(field), theirs.Elem().FieldByName(field); !reflect.DeepEqual(got.Interface(), want.Interface()) {
		t.Errorf("%s: we have %+v, and the server has %+v", what, got, want)
	}
}

func emptied(old any) (any, bool) {
	switch old.(type) {
	case map[string]any:
		return map[string]any{}, true
	case []any:
		return []any{}, true
	}
	return reflect.Zero(reflect.TypeOf(old)).Interface(), true
}

// huge is of the wrong type for most fields, and out of range for the rest.
func huge(any) (any, bool) { return int64(math.MaxInt64), true }
