//go:build envtest

package controllers_test

import (
	"errors"
	"io"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	appsv1 "k8s.io/api/apps/v1"
	coordinationv1 "k8s.io/api/coordination/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/padpool/padpool/controllers/link"
)

func TestALeaderThatAnOutageEndedResumesItsLease(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.apply(`{apiVersion: rbac.authorization.k8s.io/v1, kind: Role, metadata: {name: election},
		rules: [{apiGroups: [coordination.k8s.io], resources: [leases], verbs: [get, create, update]}]}`)
	s.apply(`{apiVersion: rbac.authorization.k8s.io/v1, kind: RoleBinding, metadata: {name: election},
		roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: election}, subjects: [{kind: User, name: operator}]}`)
	options := s.options()
	options.LeaseNamespace, options.LeaseHolder = s.namespace, "pod"
	ended := make(chan error, 1)
	go func() { ended <- s.runOperator(t.Context(), options) }()
	s.resource("PADProfile/before", "base: Simple")
	s.expect("PADProfile/before", "Ready")

	s.intercept.Store(new(interceptor(func(*http.Request, http.RoundTripper) (*http.Response, error) { return nil, syscall.ECONNREFUSED })))
	if err := <-ended; err == nil {
		t.Fatal("the loss of the Lease was no error")
	}
	s.startOperatorWith(options)
	s.intercept.Store(nil)
	s.resource("PADProfile/after", "base: Simple")
	s.expect("PADProfile/after", "Ready")
	// The Lease changes hands only after it has been seen to expire.
	if lease := get[coordinationv1.Lease](s, "padpool-operator"); *lease.Spec.LeaseTransitions != 0 {
		t.Errorf("the operator waited out its own Lease: %+v", lease.Spec)
	}
}

// refuse answers one kind of the operator's requests with an HTTP status, and counts them.
func (s *site) refuse(method, name string, status int) *atomic.Int32 {
	var count atomic.Int32
	s.intercept.Store(new(interceptor(func(r *http.Request, next http.RoundTripper) (*http.Response, error) {
		if r.Method != method || !strings.HasSuffix(r.URL.Path, "/"+name) {
			return next.RoundTrip(r)
		}
		count.Add(1)
		return &http.Response{StatusCode: status, Body: http.NoBody}, nil
	})))
	return &count
}

func TestAFailedReadAtStartChangesNoStatus(t *testing.T) {
	s, _, stopOperator := running(t)
	s.expect("PADPool/pool", "Programmed", "Ready")
	s.writesUntilQuiet()
	stopOperator()
	for _, secret := range []string{link.SnapshotSecret("pool"), link.IdentitySecret("pool")} {
		refused := s.refuse(http.MethodGet, secret, http.StatusServiceUnavailable)
		stopOperator = s.startOperator()
		s.eventually(func() error {
			if refused.Load() < 2 {
				return errors.New("the read was not tried again")
			}
			return nil
		})
		if writes := s.writesUntilQuiet(); len(writes) > 0 {
			t.Fatalf("without %s it wrote %v", secret, writes)
		}
		stopOperator()
	}
}

func TestASnapshotThatCannotBeReplacedAtStartStaysInService(t *testing.T) {
	s, a, stopOperator := running(t)
	stopOperator()
	s.lines("q", 1, "")
	s.refuse(http.MethodPut, link.SnapshotSecret("pool"), http.StatusForbidden)
	s.startOperator()
	s.expect("PADPool/pool", "Programmed=Forbidden", "Ready")
	s.expect("PADPort/q", "Programmed=NotApplied")

	s.startWorker("b")
	a.stop()
	s.must(admin.Delete(t.Context(), a.pod, client.GracePeriodSeconds(0)))
	s.expectOwners("b", "b", "b", "b")
}

// heldBody passes nothing on while hold is locked.
type heldBody struct {
	io.ReadCloser
	hold *sync.RWMutex
}

func (b heldBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	b.hold.RLock()
	defer b.hold.RUnlock()
	return n, err
}

func TestAStaleDeploymentDoesNotMakeThePoolProgrammed(t *testing.T) {
	s, _, stopOperator := running(t)
	stopOperator()
	var hold sync.RWMutex
	s.intercept.Store(new(interceptor(func(r *http.Request, next http.RoundTripper) (*http.Response, error) {
		resp, err := next.RoundTrip(r)
		if err == nil && strings.HasSuffix(r.URL.Path, "/deployments") {
			resp.Body = heldBody{resp.Body, &hold}
		}
		return resp, err
	})))
	s.startOperator()
	s.resource("PADPool/pool", "maxCalls: 10")
	s.expect("PADPool/pool", "Programmed")

	func() {
		hold.Lock()
		defer hold.Unlock()
		s.resource("PADPool/pool", "worker: {annotations: {rolled: now}}")
		s.expect("PADPool/pool", "Programmed=Applying")
	}()
	d := get[appsv1.Deployment](s, "pool")
	d.Status.ObservedGeneration = d.Generation
	s.must(admin.Status().Update(t.Context(), d))
	s.expect("PADPool/pool", "Programmed")
}
