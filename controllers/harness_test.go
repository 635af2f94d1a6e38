//go:build envtest

package controllers_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-logr/logr"
	corev1 "k8s.io/api/core/v1"
	rbacv1 "k8s.io/api/rbac/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/client-go/kubernetes/scheme"
	"k8s.io/client-go/rest"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/envtest"
	ctrllog "sigs.k8s.io/controller-runtime/pkg/log"
	"sigs.k8s.io/yaml"

	"github.com/padpool/padpool/api/v1alpha1"
	"github.com/padpool/padpool/controllers"
	"github.com/padpool/padpool/controllers/link"
	"github.com/padpool/padpool/pad/config"
)

const (
	defaultImage = "example.net/padpool:1"
	allowedImage = "example.net/padpool:0"
	patience     = 2 * time.Minute
)

var (
	admin client.WithWatch
	// account has the generated role in each test's namespace, and no other right.
	account *envtest.AuthenticatedUser
)

func TestMain(m *testing.M) {
	ctrllog.SetLogger(logr.Discard())
	env := &envtest.Environment{CRDDirectoryPaths: []string{"../config/crd"}, ErrorIfCRDPathMissing: true, ControlPlaneStartTimeout: patience}
	env.ControlPlane.GetAPIServer().Configure().Append("enable-admission-plugins", "OwnerReferencesPermissionEnforcement")
	err := setUp(env)
	if err == nil {
		m.Run()
	}
	if err = errors.Join(err, env.Stop()); err != nil {
		fmt.Fprintln(os.Stderr, "the API server (is KUBEBUILDER_ASSETS set?):", err)
		os.Exit(1)
	}
}

func setUp(env *envtest.Environment) error {
	if err := v1alpha1.AddToScheme(scheme.Scheme); err != nil {
		return err
	}
	cluster, err := env.Start()
	if err != nil {
		return err
	}
	if admin, err = client.NewWithWatch(cluster, client.Options{}); err != nil {
		return err
	}
	if account, err = env.AddUser(envtest.User{Name: "operator"}, nil); err != nil {
		return err
	}
	account.Config() // the first call completes it, which parallel tests would race to do
	data, err := os.ReadFile("../config/rbac/role.yaml")
	if err != nil {
		return err
	}
	var role rbacv1.ClusterRole
	if err := yaml.Unmarshal(data, &role); err != nil {
		return err
	}
	return admin.Create(context.Background(), &role)
}

// site is a namespace under restricted Pod Security with an operator of its own.
type site struct {
	testing.TB
	namespace string

	// intercept, if set, stands between the operator and the API server.
	intercept atomic.Pointer[interceptor]

	mu     sync.Mutex
	writes []string
}

func newSite(t testing.TB) *site {
	ns := &corev1.Namespace{ObjectMeta: metav1.ObjectMeta{GenerateName: "test-", Labels: map[string]string{"pod-security.kubernetes.io/enforce": "restricted"}}}
	s := &site{TB: t}
	s.must(admin.Create(t.Context(), ns))
	s.namespace = ns.Name
	s.apply(`{apiVersion: rbac.authorization.k8s.io/v1, kind: RoleBinding, metadata: {name: operator},
		roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: padpool-operator}, subjects: [{kind: User, name: operator}]}`)
	return s
}

func (s *site) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

type interceptor func(r *http.Request, next http.RoundTripper) (*http.Response, error)

func (s *site) options() controllers.Options {
	return controllers.Options{
		WorkerImage: defaultImage, AllowedWorkerImages: []string{allowedImage},
		Namespaces: []string{s.namespace}, MetricsAddr: "0", ProbeAddr: "0",
	}
}

func (s *site) runOperator(ctx context.Context, options controllers.Options) error {
	cluster := rest.CopyConfig(account.Config())
	cluster.Wrap(func(next http.RoundTripper) http.RoundTripper {
		return roundTripper(func(r *http.Request) (*http.Response, error) {
			if r.Method != http.MethodGet {
				_, path, _ := strings.Cut(r.URL.Path, s.namespace+"/")
				s.mu.Lock()
				s.writes = append(s.writes, path)
				s.mu.Unlock()
			}
			if intercept := s.intercept.Load(); intercept != nil {
				return (*intercept)(r, next)
			}
			return next.RoundTrip(r)
		})
	})
	return controllers.Run(ctx, slog.New(slog.DiscardHandler), cluster, options)
}

func (s *site) startOperator() (stop func()) { return s.startOperatorWith(s.options()) }

func (s *site) startOperatorWith(options controllers.Options) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		if err := s.runOperator(ctx, options); err != nil {
			s.Errorf("operator: %v", err)
		}
	})
	stop = func() { cancel(); running.Wait() }
	s.Cleanup(stop)
	return stop
}

// writesUntilQuiet returns the paths that the operator has written since the
// last call, once it has stopped writing.
func (s *site) writesUntilQuiet() (all []string) {
	s.Helper()
	s.eventually(func() error {
		time.Sleep(3 * time.Second)
		s.mu.Lock()
		defer s.mu.Unlock()
		recent := s.writes
		if all, s.writes = append(all, recent...), nil; len(recent) > 0 {
			return fmt.Errorf("still writing %v", recent)
		}
		return nil
	})
	return all
}

func (s *site) eventually(check func() error) {
	s.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(50 * time.Millisecond) {
		err := check()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			s.Fatal(err)
		}
	}
}

func (s *site) parse(manifest string) *unstructured.Unstructured {
	s.Helper()
	var obj unstructured.Unstructured
	s.must(yaml.Unmarshal([]byte(strings.ReplaceAll(manifest, "\t", " ")), &obj))
	obj.SetNamespace(s.namespace)
	return &obj
}

func (s *site) apply(manifest string) {
	s.Helper()
	s.must(admin.Apply(s.Context(), client.ApplyConfigurationFromUnstructured(s.parse(manifest)), client.FieldOwner("user"), client.ForceOwnership))
}

// resource applies one of the project's kinds, named as in "PADPort/a".
func (s *site) resource(ref, spec string, args ...any) {
	s.Helper()
	kind, name, _ := strings.Cut(ref, "/")
	s.apply(fmt.Sprintf("{apiVersion: padpool.io/v1alpha1, kind: %s, metadata: {name: %s}, spec: {%s}}", kind, name, fmt.Sprintf(spec, args...)))
}

// lines applies a connect port in the pool that every test calls "pool".
func (s *site) lines(name string, count int, more string) {
	s.Helper()
	s.resource("PADPort/"+name, "poolName: pool, connect: {protocol: Raw, host: %s.example.net, port: 4001, count: %d}, %s", name, count, more)
}

func (s *site) key(name string) types.NamespacedName {
	return types.NamespacedName{Namespace: s.namespace, Name: name}
}

// get waits for an object to exist and to meet each condition.
func get[T any, P interface {
	*T
	client.Object
}](s *site, name string, conditions ...func(P) bool) (obj P) {
	s.Helper()
	s.eventually(func() error {
		obj = new(T)
		if err := admin.Get(s.Context(), s.key(name), obj); err != nil {
			return err
		}
		if slices.ContainsFunc(conditions, func(met func(P) bool) bool { return !met(obj) }) {
			obj.SetManagedFields(nil)
			text, _ := yaml.Marshal(obj)
			return fmt.Errorf("not as it should be:\n%s", text)
		}
		return nil
	})
	return obj
}

func (s *site) stub(ref string) *unstructured.Unstructured {
	kind, name, _ := strings.Cut(ref, "/")
	return s.parse(fmt.Sprintf("{apiVersion: padpool.io/v1alpha1, kind: %s, metadata: {name: %s}}", kind, name))
}

// expect waits for conditions of the present generation, each given as a type
// that is true or as in "Ready=Refused", with the reason why it is not.
func (s *site) expect(ref string, conditions ...string) {
	s.Helper()
	s.eventually(func() error {
		obj := s.stub(ref)
		s.must(admin.Get(s.Context(), s.key(obj.GetName()), obj))
		var got struct {
			Status v1alpha1.CommonStatus `json:"status"`
		}
		s.must(runtime.DefaultUnstructuredConverter.FromUnstructured(obj.Object, &got))
		for _, want := range conditions {
			kind, reason, faulty := strings.Cut(want, "=")
			c := meta.FindStatusCondition(got.Status.Conditions, kind)
			if c == nil || c.ObservedGeneration != obj.GetGeneration() || faulty == (c.Status == metav1.ConditionTrue) || faulty && c.Reason != reason {
				return fmt.Errorf("%s: want %s, have %+v", ref, want, got.Status.Conditions)
			}
		}
		return nil
	})
}

func (s *site) snapshot() *config.Snapshot {
	s.Helper()
	snapshot, err := config.Decode(get[corev1.Secret](s, link.SnapshotSecret("pool")).Data[link.KeySnapshot])
	s.must(err)
	return snapshot
}

func (s *site) grants() config.Grants {
	s.Helper()
	grants, err := link.DecodeGrants(get[corev1.Secret](s, link.GrantsSecret("pool")).Data[link.KeyGrants])
	s.must(err)
	return grants
}
