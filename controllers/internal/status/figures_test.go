package status

import (
	"reflect"
	"testing"
	"time"

	"github.com/padpool/padpool/api/v1alpha1"
	"github.com/padpool/padpool/controllers/compile"
	"github.com/padpool/padpool/controllers/internal/fleet"
	"github.com/padpool/padpool/controllers/internal/grant"
	"github.com/padpool/padpool/pad/config"
)

func TestFigures(t *testing.T) {
	first, second := &config.Snapshot{MaxCalls: 1}, &config.Snapshot{MaxCalls: 2}
	last := &config.Snapshot{
		Ports: []config.Port{
			{Meta: config.Meta{Name: "door"}, Listen: &config.Listen{}},
			{Meta: config.Meta{Name: "off"}, Connect: &config.Connect{Count: 1}, Suspended: true},
			{Meta: config.Meta{Name: "p"}, Connect: &config.Connect{Count: 5}},
		},
		Services: []config.Service{{Meta: config.Meta{Name: "p"}, PVC: &config.PVC{}}},
	}
	up := func(id config.LineID) config.LineReport {
		return config.LineReport{ID: id, Health: config.Health{Up: true}}
	}
	running := func(s *config.Snapshot, lines ...config.LineReport) config.Report {
		return config.Report{Snapshot: s.Digest(), Lines: lines}
	}
	got := NewView(Input{
		Snapshot: last,
		History:  History{}.With(first, nil, time.Time{}).With(second, nil, time.Time{}).With(last, nil, time.Time{}),
		Grants: config.Grants{Workers: []config.Grant{
			{Worker: "current", Lines: []config.LineID{"p/0", "p/1", "p/pvc"}},
			{Worker: "leaving", Revoked: []config.LineID{"p/2"}},
			{Worker: "silent", Lines: []config.LineID{"p/3"}},
		}},
		Workers: []fleet.Worker{
			{Ready: true, Worker: grant.Worker{ID: "current", Reachable: true, Report: running(last, up("p/0"), config.LineReport{ID: "p/1"}, up("p/pvc"))}},
			{Ready: true, Worker: grant.Worker{ID: "behind", Reachable: true, Report: running(second)}},
			{Worker: grant.Worker{ID: "leaving", Reachable: true, Terminating: true, Report: running(first, up("p/2"))}},
			{Ready: true, Worker: grant.Worker{ID: "silent", Report: running(first, up("p/3"))}},
			{Worker: grant.Worker{ID: "new"}},
		},
	}).Figures()

	want := Figures{
		Lines: map[compile.Ref]LineCount{
			{Kind: v1alpha1.KindPADPort, Name: "p"}:    {Wanted: 5, Up: 2},
			{Kind: v1alpha1.KindX25Service, Name: "p"}: {Wanted: 1, Up: 1},
		},
		Ready: 2, Starting: 1, Draining: 1, Unreachable: 1, Lag: 1,
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
