//go:build envtest

package controllers_test

import (
	"reflect"
	"slices"
	"testing"

	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/padpool/padpool/api/v1alpha1"
	"github.com/padpool/padpool/controllers/link"
	"github.com/padpool/padpool/pad/config"
)

// running returns a site whose pool has one worker, a, that holds the four
// lines of PADPort/p.
func running(t *testing.T) (s *site, a *fakeWorker, stopOperator func()) {
	t.Parallel()
	s = newSite(t)
	s.resource("PADPool/pool", "")
	s.lines("p", 4, `address: "0100"`)
	stopOperator = s.startOperator()
	a = s.startWorker("a")
	s.expect("PADPort/p", "Accepted", "ResolvedRefs", "Programmed", "Ready")
	return s, a, stopOperator
}

func (s *site) expectOwners(want ...string) {
	s.Helper()
	get(s, "p", func(p *v1alpha1.PADPort) bool {
		return slices.EqualFunc(p.Status.Lines, want, func(l v1alpha1.LineStatus, owner string) bool {
			return l.Owner == owner && l.State == v1alpha1.LineUp
		})
	})
}

func TestLinesFollowThePods(t *testing.T) {
	s, a, _ := running(t)
	a.setLine(config.LineReport{ID: "p/3", Health: up, Busy: true})
	a.setLine(config.LineReport{ID: "p/2", Health: up, Pinned: true, Unconfirmed: "speed"})
	get(s, "p", func(p *v1alpha1.PADPort) bool { return p.Status.Lines[2].Unconfirmed == "speed" })

	t.Log("scaling up moves only idle lines")
	b := s.startWorker("b")
	s.expectOwners("b", "b", "a", "a")

	t.Log("a terminating pod keeps a line until its call ends")
	s.must(admin.Delete(t.Context(), a.pod))
	s.expectOwners("b", "b", "b", "a")
	a.setLine(config.LineReport{ID: "p/3", Health: up})
	s.expectOwners("b", "b", "b", "b")

	t.Log("a dead pod's lines need no confirmation")
	s.startWorker("c")
	s.expectHolding(map[string]int{"b": 2, "c": 2})
	b.stop()
	s.must(admin.Delete(t.Context(), b.pod, client.GracePeriodSeconds(0)))
	s.expectOwners("c", "c", "c", "c")
}

func TestSilentWorkersLoseTheirLines(t *testing.T) {
	s, a, _ := running(t)
	b := s.startWorker("b")
	s.expectOwners("a", "a", "b", "b")
	a.stop()
	b.stop()
	s.expect("PADPort/p", "Ready=WorkerUnreachable")
	s.expect("PADPool/pool", "Ready=WorkerUnreachable")
	s.startWorker("c")
	s.expectOwners("c", "c", "c", "c")
	s.expectEvent("pool", "WorkerLost", "pod a ")
	s.expectEvent("pool", "WorkerLost", "pod b ")
}

func TestAPodThatLeavesThePoolIsNotTakenForDead(t *testing.T) {
	s, a, _ := running(t)
	a.setLine(config.LineReport{ID: "p/0", Health: up, Busy: true})
	a.pod.Labels = nil
	s.must(admin.Update(t.Context(), a.pod))
	s.startWorker("b")
	s.expectOwners("a", "b", "b", "b")
}

func TestDeletedGrantsAreRebuiltWithoutAMove(t *testing.T) {
	s, _, _ := running(t)
	s.startWorker("b")
	s.expectOwners("a", "a", "b", "b")
	before := s.grants()
	s.must(admin.Delete(t.Context(), get[corev1.Secret](s, link.GrantsSecret("pool"))))
	get(s, link.GrantsSecret("pool"), func(*corev1.Secret) bool { return s.grants().Epoch > before.Epoch })
	if after := s.grants(); !reflect.DeepEqual(after.Workers, before.Workers) {
		t.Errorf("grants were %+v and are %+v", before, after)
	}
}

func TestTwoOperatorsWriteOneSequenceOfGrants(t *testing.T) {
	s, _, _ := running(t)
	s.startOperator()
	secrets, err := admin.Watch(t.Context(), &corev1.SecretList{}, client.InNamespace(s.namespace), client.MatchingFields{"metadata.name": link.GrantsSecret("pool")})
	s.must(err)
	defer secrets.Stop()

	s.startWorker("b")
	s.startWorker("c")
	s.lines("q", 8, "")
	s.expectHolding(map[string]int{"a": 4, "b": 4, "c": 4})

	final, previous := s.grants().Epoch, int64(0)
	for event := range secrets.ResultChan() {
		grants, err := link.DecodeGrants(event.Object.(*corev1.Secret).Data[link.KeyGrants])
		s.must(err)
		if previous > 0 && grants.Epoch != previous+1 {
			t.Fatalf("epoch %d follows %d", grants.Epoch, previous)
		}
		if previous = grants.Epoch; previous == final {
			return
		}
	}
	t.Fatal("the watch ended early")
}
