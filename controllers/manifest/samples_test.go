package manifest

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"

	"github.com/padpool/padpool/api/v1alpha1"
	"github.com/padpool/padpool/controllers/compile"
	"github.com/padpool/padpool/controllers/internal/testkeys"
	"github.com/padpool/padpool/pad/config"
)

const samples = "../../config/samples"

func samplePaths(t *testing.T) []string {
	paths, err := filepath.Glob(samples + "/*.yaml")
	check(t, err)
	return append(paths, samples+"/demo/demo.yaml")
}

// contents returns the objects of a file before any default or check.
func contents(t *testing.T, path string) []map[string]any {
	text, err := os.ReadFile(path)
	check(t, err)
	var all []map[string]any
	for _, doc := range splitDocuments(path, string(text)) {
		value, err := doc.parse(&budget{})
		check(t, err)
		if value != nil {
			all = append(all, value.(map[string]any))
		}
	}
	return all
}

// vaultSecrets writes the Secrets that secure.yaml has its reader make.
func vaultSecrets(t *testing.T) string {
	private, public := testkeys.SSH(t)
	var text []byte
	for name, data := range map[string]config.Secret{
		"vault-tls":      testkeys.TLS(t),
		"vault-users":    {"ana.authorized_keys": public},
		"vault-host-key": {"ssh-privatekey": private},
		"vault-nuis":     {"treasury": []byte("ABC123\n")},
	} {
		encoded, err := json.Marshal(corev1.Secret{
			TypeMeta:   metav1.TypeMeta{APIVersion: "v1", Kind: "Secret"},
			ObjectMeta: metav1.ObjectMeta{Name: name, Labels: map[string]string{v1alpha1.LabelUse: "true"}},
			Data:       data,
		})
		check(t, err)
		text = append(text, encoded...)
	}
	path := filepath.Join(t.TempDir(), "secrets.json")
	check(t, os.WriteFile(path, text, 0o600))
	return path
}

func TestSamplesLoadAloneAndTogether(t *testing.T) {
	secrets := vaultSecrets(t)
	paths := samplePaths(t)
	together, err := Check(append(paths, secrets))
	check(t, err)
	for i, path := range paths {
		if alone := load(t, "", path, secrets); alone.Name != together[i].Name {
			t.Errorf("%s has pool %s alone, and %s among the others", path, alone.Name, together[i].Name)
		}
	}
}

// edits calls visit with a copy of content for each field and list item of its
// spec, in which that has been replaced by what change returns, or else removed.
func edits(content map[string]any, change func(old any) (replacement any, keep bool), visit func(path string, edited map[string]any)) {
	var walk func(path string, value any, put func(any, bool))
	walk = func(path string, value any, put func(any, bool)) {
		put(change(value))
		visit(path, runtime.DeepCopyJSON(content))
		put(value, true)
		switch parent := value.(type) {
		case map[string]any:
			for _, key := range slices.Sorted(maps.Keys(parent)) {
				walk(path+"."+key, parent[key], putKey(parent, key))
			}
		case []any:
			for i, item := range parent {
				walk(path+"["+strconv.Itoa(i)+"]", item, func(v any, keep bool) {
					if parent[i] = v; keep {
						put(parent, true)
					} else {
						put(append(parent[:i:i], parent[i+1:]...), true)
					}
				})
			}
		}
	}
	if spec, ok := content["spec"]; ok {
		walk("spec", spec, putKey(content, "spec"))
	}
}

func putKey(m map[string]any, key string) func(any, bool) {
	return func(v any, keep bool) {
		if m[key] = v; !keep {
			delete(m, key)
		}
	}
}

func removal(any) (any, bool) { return nil, false }

func admit(content map[string]any) (metav1.Object, []fault) {
	content = runtime.DeepCopyJSON(content)
	if content["kind"] == kindSecret {
		return admitSecret(content)
	}
	return schemas()[content["kind"].(string)]().admit(content)
}

// Taking any field out of a sample must change what the workers run, unless the
// field has its default or shapes the pods and Service instead.
func TestEverySampleFieldHasEffect(t *testing.T) {
	secrets := vaultSecrets(t)
	for _, path := range samplePaths(t) {
		objects, err := readObjects([]string{path, secrets})
		check(t, err)
		digest := func() config.Digest {
			pools, err := findPools(objects)
			check(t, err)
			return compile.Pool(gather(objects, pools[0])).Snapshot.Digest()
		}
		whole := digest()
		for i, content := range contents(t, path) {
			original := objects[i].Object
			edits(content, removal, func(field string, edited map[string]any) {
				obj, faults := admit(edited)
				if len(faults) > 0 || reflect.DeepEqual(obj, original) || forOperator(field) {
					return
				}
				if objects[i].Object = obj; digest() == whole {
					t.Errorf("%s: %s: %s has no effect", path, original.GetName(), field)
				}
				objects[i].Object = original
			})
		}
	}
}

func forOperator(field string) bool {
	return slices.ContainsFunc([]string{"spec.worker", "spec.service", "spec.replicas"}, func(prefix string) bool { return strings.HasPrefix(field, prefix) })
}
