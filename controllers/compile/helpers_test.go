package compile_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/yaml"

	"github.com/padpool/padpool/api/v1alpha1"
	"github.com/padpool/padpool/controllers/compile"
	"github.com/padpool/padpool/pad/config"
)

// namespace holds objects as an API server would, and compiles its pool "main"
// as the operator does, each time on top of the last snapshot.
type namespace struct {
	t testing.TB
	compile.Input
	created int64
}

func newNamespace(t testing.TB) *namespace {
	n := &namespace{t: t}
	n.apply("PADPool main: {xotPort: 1998}")
	return n
}

// apply creates or edits objects, each written "Kind name: spec". A later one is younger.
func (n *namespace) apply(objects ...string) {
	n.t.Helper()
	for _, text := range objects {
		head, spec, _ := strings.Cut(text, ": ")
		kind, name, _ := strings.Cut(head, " ")
		switch kind {
		case v1alpha1.KindPADPool:
			if n.Pool == nil {
				n.Pool = &v1alpha1.PADPool{}
			}
			edit(n, &n.Pool.ObjectMeta, &n.Pool.Spec, v1alpha1.PADPoolSpec{}, name, spec)
		case v1alpha1.KindPADProfile:
			o := slot(&n.Profiles, name)
			edit(n, &o.ObjectMeta, &o.Spec, v1alpha1.PADProfileSpec{}, name, spec)
		case v1alpha1.KindPADPort:
			o := slot(&n.Ports, name)
			edit(n, &o.ObjectMeta, &o.Spec, v1alpha1.PADPortSpec{PoolName: "main"}, name, spec)
		case v1alpha1.KindX25Uplink:
			o := slot(&n.Uplinks, name)
			edit(n, &o.ObjectMeta, &o.Spec, v1alpha1.X25UplinkSpec{PoolName: "main"}, name, spec)
		case v1alpha1.KindX25Service:
			o := slot(&n.Services, name)
			edit(n, &o.ObjectMeta, &o.Spec, v1alpha1.X25ServiceSpec{PoolName: "main"}, name, spec)
		default:
			n.t.Fatalf("no kind %q", kind)
		}
	}
}

func edit[S any](n *namespace, meta *metav1.ObjectMeta, spec *S, blank S, name, text string) {
	n.t.Helper()
	if meta.Generation++; meta.Generation == 1 {
		n.created++
		meta.UID = types.UID(strconv.FormatInt(n.created, 10))
		meta.Name, meta.CreationTimestamp = name, metav1.NewTime(time.Unix(n.created, 0))
	}
	*spec = blank
	if err := yaml.UnmarshalStrict([]byte(text), spec); err != nil {
		n.t.Fatalf("%s: %v", name, err)
	}
}

type named[T any] interface {
	*T
	GetName() string
}

func slot[T any, P named[T]](list *[]T, name string) *T {
	for i := range *list {
		if P(&(*list)[i]).GetName() == name {
			return &(*list)[i]
		}
	}
	*list = append(*list, *new(T))
	return &(*list)[len(*list)-1]
}

func remove[T any, P named[T]](list *[]T, name string) {
	*list = slices.DeleteFunc(*list, func(o T) bool { return P(&o).GetName() == name })
}

func (n *namespace) secret(name string, data config.Secret) {
	s := slot(&n.Secrets, name)
	s.Name, s.Labels, s.Data = name, map[string]string{v1alpha1.LabelUse: "true"}, data
}

// compile expects exactly the given problems, each as a prefix of
// "Kind name: Condition/Reason field: message".
func (n *namespace) compile(want ...string) *config.Snapshot {
	n.t.Helper()
	result := compile.Pool(n.Input)
	got := describe(result)
	if !slices.EqualFunc(got, slices.Sorted(slices.Values(want)), strings.HasPrefix) {
		n.t.Fatalf("problems:\n\t%s\nwant:\n\t%s", strings.Join(got, "\n\t"), strings.Join(want, "\n\t"))
	}
	stored, err := config.Decode(result.Snapshot.Encode())
	if err != nil {
		n.t.Fatal(err)
	}
	n.Previous, n.PreviousOrigins = stored, result.Origins
	if again := compile.Pool(n.Input); again.Snapshot.Digest() != result.Snapshot.Digest() {
		n.t.Fatalf("compiling again changed the snapshot:\n%+v\n%+v", result.Snapshot, again.Snapshot)
	}
	return result.Snapshot
}

func describe(result compile.Result) []string {
	var all []string
	for ref := range result.Problems {
		for _, p := range result.Problems[ref] {
			all = append(all, fmt.Sprintf("%v: %s/%s %v", ref, p.Condition, p.Reason, p))
		}
	}
	slices.Sort(all)
	return all
}

// addresses lists what is in service as "name=address@generation".
func addresses(s *config.Snapshot) string {
	var all []string
	for _, p := range s.Ports {
		all = append(all, fmt.Sprintf("%s=%s@%d", p.Name, p.Address, p.Generation))
	}
	for _, p := range s.Services {
		all = append(all, fmt.Sprintf("%s=%s@%d", p.Name, p.Address, p.Generation))
	}
	return strings.Join(all, " ")
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}
