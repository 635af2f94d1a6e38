package worker

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"net"
	"net/netip"
	"slices"

	"github.com/padpool/padpool/pad/config"
)

// xotGate decides which uplink, if any, an XOT caller belongs to.
type xotGate struct {
	uplinks []*uplink // those in service, by name
	tls     *tls.Config
	err     error // why the TLS port cannot work
}

func newXOTGate(snapshot *config.Snapshot, uplinks map[string]*uplink) (g xotGate) {
	for _, spec := range snapshot.Uplinks {
		if !spec.Suspended {
			g.uplinks = append(g.uplinks, uplinks[spec.Name])
		}
	}
	if snapshot.XOT.TLSPort != 0 {
		s := secrets{all: snapshot.Secrets}
		// Each uplink has its own authorities, so certificates are checked afterwards.
		g.tls = &tls.Config{MinVersion: tls.VersionTLS12, Certificates: s.keyPair(snapshot.XOT.TLSSecret), ClientAuth: tls.RequestClientCert}
		g.err = s.err
	}
	return g
}

func (g *xotGate) bySource(source netip.Addr) (best *uplink) {
	longest := -1
	for _, u := range g.uplinks {
		for _, p := range u.AcceptFrom {
			if p.Contains(source) && p.Bits() > longest {
				best, longest = u, p.Bits()
			}
		}
	}
	return best
}

func (g *xotGate) byCertificate(chain []*x509.Certificate) *uplink {
	if len(chain) == 0 {
		return nil
	}
	leaf, intermediates := chain[0], x509.NewCertPool()
	for _, c := range chain[1:] {
		intermediates.AddCert(c)
	}
	named := func(name string) bool { return name == leaf.Subject.CommonName || slices.Contains(leaf.DNSNames, name) }
	for _, u := range g.uplinks {
		// With no authorities of its own, Verify would trust the system's.
		if u.clientCAs == nil || len(u.AcceptClients.Names) > 0 && !slices.ContainsFunc(u.AcceptClients.Names, named) {
			continue
		}
		opts := x509.VerifyOptions{Roots: u.clientCAs, Intermediates: intermediates, KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}}
		if _, err := leaf.Verify(opts); err == nil {
			return u
		}
	}
	return nil
}

// greetXOT admits a peer and waits for its call.
func (w *Worker) greetXOT(conn net.Conn, st *state, secure bool) func() {
	source, ok := w.sourceOf(conn, st.snapshot.XOT.TrustedProxies, func() { st.gate.answerCheck(w.ctx, conn, secure) })
	if !ok {
		return nil
	}
	u := st.gate.bySource(source.Addr())
	if secure {
		if st.gate.err != nil {
			w.turnAway(conn, rejectedSettings, st.gate.err)
			return nil
		}
		if closeIfProbe(conn) {
			return nil
		}
		server := tls.Server(conn, st.gate.tls)
		if err := server.HandshakeContext(w.ctx); err != nil {
			w.turnAway(conn, rejectedHandshake, err)
			return nil
		}
		if known := st.gate.byCertificate(server.ConnectionState().PeerCertificates); known != nil {
			u = known
		}
		conn = server
	}
	if u == nil {
		w.reject(rejectedSource, source.String(), errors.New("no uplink's acceptFrom or acceptClients admits this XOT peer"))
		_ = conn.Close()
		return nil
	}
	o := w.greet(conn, origin{Uplink: u.Name, Source: source.String()})
	if o == nil {
		return nil
	}
	return func() { w.answer(o) }
}
