package compile

import (
	"fmt"
	"slices"

	"github.com/padpool/padpool/api/v1alpha1"
	"github.com/padpool/padpool/controllers/link"
	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/x25"
)

func (c *compiler) poolRef() Ref { return Ref{v1alpha1.KindPADPool, c.Pool.Name} }

// poolSettings compiles what the other objects build on. Since they cannot do
// without a pool, a fault in one of its fields holds back only that field.
func (c *compiler) poolSettings() {
	var p problems
	spec, s := &c.Pool.Spec, c.out.Snapshot
	s.Address = x25.Address(spec.Address)
	s.DrainTimeout = spec.DrainTimeout.Value()
	s.MaxCalls = int(spec.MaxCalls)
	s.XOT.TrustedProxies = networks(&p, "spec.xotTrustedProxies", spec.XOTTrustedProxies)
	c.setAbbreviations(&p)
	c.report(c.poolRef(), p)
}

// xotListener is one of the pool's two XOT ports. The one with TLS has a Secret.
type xotListener struct {
	port   uint16
	secret config.SecretName
}

func (c *compiler) draftXOT() []*draft[xotListener] {
	spec, was, uplinks := &c.Pool.Spec, c.Previous.XOT, c.out.Snapshot.Uplinks
	// A suspended uplink counts. To close the port might delete the Service, and
	// with it a load balancer's address.
	bySource := slices.ContainsFunc(uplinks, func(u config.Uplink) bool { return len(u.AcceptFrom) > 0 })
	byCertificate := slices.ContainsFunc(uplinks, func(u config.Uplink) bool { return u.AcceptClients != nil })

	var drafts []*draft[xotListener]
	add := func(field string, open bool, next, last xotListener) *draft[xotListener] {
		d := newDraft[xotListener](v1alpha1.KindPADPool, c.Pool)
		checkReserved(&d.problems, field, next.port)
		if open {
			d.next = &next
			if last.port != 0 {
				d.last = &last
			}
		}
		d.claim(func(l *xotListener) []claim { return []claim{tcpPortClaim(field, l.port)} })
		drafts = append(drafts, d)
		return d
	}
	if port := spec.XOTPort; port != nil && *port != 0 {
		add("spec.xotPort", bySource, xotListener{port: uint16(*port)}, xotListener{port: was.Port})
	}
	if tls := spec.XOTTLS; tls != nil {
		next := xotListener{uint16(tls.Port), config.SecretName(tls.SecretName)}
		d := add("spec.xotTLS.port", bySource || byCertificate, next, xotListener{was.TLSPort, was.TLSSecret})
		c.secrets.check(&d.problems, "spec.xotTLS.secretName", tls.SecretName, keyPair)
	}
	return drafts
}

func (c *compiler) setXOT(listeners []xotListener) {
	xot := &c.out.Snapshot.XOT
	for _, l := range listeners {
		if l.secret == "" {
			xot.Port = l.port
		} else {
			xot.TLSPort, xot.TLSSecret = l.port, l.secret
		}
	}
}

func checkReserved(p *problems, field string, port uint16) {
	switch port {
	case link.HTTPPort, link.ReportPort, link.HopPort, link.ActionPort:
		p.refuse(reasonReserved, field, "workers keep TCP ports %d, %d, %d and %d for themselves; choose another",
			link.HTTPPort, link.ReportPort, link.HopPort, link.ActionPort)
	}
}

func tcpPortClaim(field string, port uint16) claim {
	return claim{what: fmt.Sprintf("TCP port %d", port), reason: reasonPortConflict, field: field}
}
