package worker

import (
	"context"
	"crypto/tls"
	"encoding/binary"
	"encoding/json"
	"io"
	"log/slog"
	"net"
)

// The hop between workers is mutual TLS. It opens with the call's origin, as
// JSON behind a two-octet length, and is XOT from there on.

// ServeHop takes calls that other workers relay, until the worker stops. It
// needs Options.HopTLS, and does not block.
func (w *Worker) ServeHop(l net.Listener) {
	stop := context.AfterFunc(w.ctx, func() { _ = l.Close() })
	w.spawn(func() {
		defer stop()
		w.accept(l, w.greetHop)
	})
}

func (w *Worker) greetHop(conn net.Conn) func() {
	if closeIfProbe(conn) {
		return nil
	}
	secure := tls.Server(conn, w.opts.HopTLS)
	from, err := readOrigin(secure)
	if err != nil {
		w.reject(rejectedHandshake, conn.RemoteAddr().String(), err)
		_ = conn.Close()
		return nil
	}
	o := w.greet(secure, from)
	if o == nil {
		return nil
	}
	o.relayed = true
	return func() { w.answer(o) }
}

func readOrigin(r io.Reader) (from origin, err error) {
	var size uint16
	if err := binary.Read(r, binary.BigEndian, &size); err != nil {
		return from, err
	}
	data := make([]byte, size)
	if _, err := io.ReadFull(r, data); err != nil {
		return from, err
	}
	return from, json.Unmarshal(data, &from)
}

func (w *Worker) dialHop(ctx context.Context, address string, from origin) (net.Conn, error) {
	data, err := json.Marshal(from)
	if err != nil {
		return nil, err
	}
	conn, err := dialPeer(ctx, w.endpointNames, address, w.opts.HopTLS, hopTimeout)
	if err != nil {
		return nil, err
	}
	if _, err := conn.Write(append(binary.BigEndian.AppendUint16(nil, uint16(len(data))), data...)); err != nil {
		_ = conn.Close()
		return nil, err
	}
	return conn, nil
}

// relayToPeers offers a call to other workers in turn, and carries it for the
// one that takes it. If none does, the caller is told the outcome.
func (w *Worker) relayToPeers(o *offer, hops []string, outcome refusal) error {
	if w.opts.HopTLS == nil {
		return outcome
	}
	h := hunt{among: true, outcome: outcome}
	for _, address := range hops {
		h.attempts = append(h.attempts, attempt{
			address: address,
			dial:    func(ctx context.Context) (net.Conn, error) { return w.dialHop(ctx, address, o.origin) },
			report: func(err error) {
				if err != nil {
					w.warn("worker unreachable", slog.String("hop", address), slog.Any("error", err))
				}
			},
		})
	}
	r := w.newRelay(o, w.huntLink(h))
	r.handedOn = true
	r.start(o, o.packet)
	return nil
}
