package status

import (
	"cmp"
	"net"
	"slices"
	"strconv"

	"github.com/padpool/padpool/api/v1alpha1"
	"github.com/padpool/padpool/controllers/compile"
	"github.com/padpool/padpool/controllers/internal/fleet"
	"github.com/padpool/padpool/pad/config"
)

// Uplink returns the status of an uplink.
func (v *View) Uplink(uplink *v1alpha1.X25Uplink) v1alpha1.X25UplinkStatus {
	ref := compile.Ref{Kind: v1alpha1.KindX25Uplink, Name: uplink.Name}
	problems := v.problems(ref)
	var s v1alpha1.X25UplinkStatus
	ready := absent(problems)
	if u := find(v.in.Snapshot.Uplinks, uplink.Name, func(u *config.Uplink) string { return u.Name }); u != nil {
		for i, e := range u.Endpoints {
			now := v.endpoint(u.Name, net.JoinHostPort(e.Host, strconv.Itoa(int(e.Port))))
			if old := uplink.Status.Endpoints; i < len(old) && old[i].Address == now.Address && old[i].State == now.State && old[i].Reason == now.Reason {
				now = old[i] // as in keepMessages
			}
			s.Endpoints = append(s.Endpoints, now)
		}
		ready = v.uplinkReady(u, s.Endpoints)
	}
	s.CommonStatus = common(uplink.Status.CommonStatus, uplink.Generation, problems, v.programmed(ref, uplink), ready)
	return s
}

func uplinkReport(w *fleet.Worker, name string) *config.UplinkReport {
	return cmp.Or(find(w.Report.Uplinks, name, func(u *config.UplinkReport) string { return u.Name }), &config.UplinkReport{})
}

// endpoint is down if any worker finds it so: a peer's access list may admit
// some nodes and not others.
func (v *View) endpoint(uplink, address string) v1alpha1.EndpointStatus {
	s := v1alpha1.EndpointStatus{Address: address, State: v1alpha1.EndpointUnknown}
	for _, w := range v.serving {
		for _, e := range uplinkReport(w, uplink).Endpoints {
			if e.Address != address || e.Health == nil {
				continue
			}
			if !e.Health.Up {
				fault := failing(w.Name, *e.Health)
				s.State, s.Reason, s.Message = v1alpha1.EndpointDown, fault.reason, fault.message
				return s
			}
			s.State = v1alpha1.EndpointUp
		}
	}
	return s
}

// faulty tells a fault from something that has not been tried.
func faulty(h config.Health) bool { return !h.Up && h.Reason != "" }

func (v *View) uplinkReady(u *config.Uplink, endpoints []v1alpha1.EndpointStatus) verdict {
	if u.Suspended {
		return suspended
	}
	if len(v.serving) == 0 {
		return v.unserved()
	}
	for _, w := range v.serving {
		if h := uplinkReport(w, u.Name).Health; faulty(h) {
			return failing(w.Name, h)
		}
	}
	if len(endpoints) > 0 && !slices.ContainsFunc(endpoints, func(e v1alpha1.EndpointStatus) bool { return e.State != v1alpha1.EndpointDown }) {
		return no(reasonEndpoints, "every endpoint was down when last tried; %s: %s", endpoints[0].Address, endpoints[0].Message)
	}
	return yes("in service")
}

// Service returns the status of a service.
func (v *View) Service(service *v1alpha1.X25Service) v1alpha1.X25ServiceStatus {
	ref := compile.Ref{Kind: v1alpha1.KindX25Service, Name: service.Name}
	problems, programmed := v.problems(ref), v.programmed(ref, service)
	var s v1alpha1.X25ServiceStatus
	ready := yes("in service")

	switch c := find(v.in.Snapshot.Services, service.Name, func(s *config.Service) string { return s.Name }); {
	case c == nil:
		ready = absent(problems)
	case c.PVC != nil:
		l := v.line(config.ServiceLine(c.Name))
		s.Address, s.Owner = string(c.Address), l.Owner
		if l.State != v1alpha1.LineUp {
			ready = notUp(l, "the PVC")
		}
		if programmed.ok() && l.PendingEdit {
			programmed = pending
		}
	default:
		s.Address, ready = string(c.Address), v.answering(c.Name)
	}
	s.CommonStatus = common(service.Status.CommonStatus, service.Generation, problems, programmed, ready)
	return s
}

func (v *View) answering(service string) verdict {
	if len(v.serving) == 0 {
		return v.unserved()
	}
	for _, w := range v.serving {
		if r := find(w.Report.Services, service, func(s *config.ServiceReport) string { return s.Name }); r != nil && faulty(r.Health) {
			return failing(w.Name, r.Health)
		}
	}
	return yes("in service")
}
