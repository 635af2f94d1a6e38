//go:build envtest

package controllers_test

import (
	"errors"
	"net/http"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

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
