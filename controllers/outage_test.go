//go:build envtest

package controllers_test

import (
	"net/http"
	"syscall"
	"testing"

	coordinationv1 "k8s.io/api/coordination/v1"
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
