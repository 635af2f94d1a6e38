package resolve

import (
	"context"
	"net"
	"net/netip"
	"slices"
	"time"
)

const (
	// headStart is how long an address has to itself before the next is dialled too.
	headStart = 300 * time.Millisecond
	// recheckWait is how long a look-up may delay the news that every known
	// address has failed. It allows for one lost query.
	recheckWait = 2 * askAgainAfter
)

// Network takes the place of the system's, as a simulated one does.
type Network interface {
	DialContext(ctx context.Context, address string) (net.Conn, error)
}

type networkKey struct{}

// WithNetwork returns a context under which Dial uses n.
func WithNetwork(ctx context.Context, n Network) context.Context {
	return context.WithValue(ctx, networkKey{}, n)
}

// Dial makes a TCP connection to a host and port. The dialer's Timeout is for
// each address, and none of it goes to the look-up, which fails with a
// [net.DNSError]. An IP address goes straight to the dialer.
func (c *Cache) Dial(ctx context.Context, dialer *net.Dialer, address string) (net.Conn, error) {
	if n, ok := ctx.Value(networkKey{}).(Network); ok {
		return n.DialContext(ctx, address)
	}
	host, port, err := net.SplitHostPort(address)
	if _, notIP := netip.ParseAddr(host); err != nil || notIP == nil || host == "" {
		return dialer.DialContext(ctx, "tcp", address)
	}
	return c.connect(ctx, host, func(ctx context.Context, addr netip.Addr) (net.Conn, error) {
		return dialer.DialContext(ctx, "tcp", net.JoinHostPort(addr.String(), port))
	})
}

type dialFunc func(context.Context, netip.Addr) (net.Conn, error)

// connect dials the addresses in turn and takes the first connection. If those
// from the cache are slow or fail, it looks the name up again meanwhile.
func (c *Cache) connect(ctx context.Context, host string, dial dialFunc) (net.Conn, error) {
	addrs, lookedUp, err := c.addresses(ctx, host)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	r := race{dial: dial, results: make(chan result), errs: map[netip.Addr]error{}}
	var recheck *lookup
	for {
		var rechecked <-chan struct{}
		var timer <-chan time.Time
		if r.startNext(ctx, addrs) {
			timer = time.After(headStart)
		} else if !lookedUp {
			recheck, lookedUp = c.refresh(host), true
		}
		if recheck != nil {
			rechecked = recheck.done
		}
		if r.running == 0 {
			if recheck == nil || time.Since(recheck.began) >= recheckWait {
				return nil, r.failure(addrs)
			}
			timer = time.After(recheckWait - time.Since(recheck.began))
		}
		select {
		case got := <-r.results:
			if got.err == nil {
				return got.conn, nil
			}
			r.running--
			r.errs[got.addr] = got.err
		case <-rechecked:
			if recheck.err != nil {
				return nil, recheck.err
			}
			addrs, recheck = recheck.addrs, nil
		case <-timer:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// race is the dials to one name's addresses.
type race struct {
	dial    dialFunc
	results chan result
	running int
	errs    map[netip.Addr]error // has each address that was dialled
}

type result struct {
	addr netip.Addr
	conn net.Conn
	err  error
}

// startNext dials the first address that has not been, if there is one.
func (r *race) startNext(ctx context.Context, addrs []netip.Addr) bool {
	i := slices.IndexFunc(addrs, func(addr netip.Addr) bool {
		_, dialled := r.errs[addr]
		return !dialled
	})
	if i < 0 {
		return false
	}
	r.running++
	r.errs[addrs[i]] = nil
	go func() {
		conn, err := r.dial(ctx, addrs[i])
		select {
		case r.results <- result{addrs[i], conn, err}:
		case <-ctx.Done():
			if err == nil {
				_ = conn.Close()
			}
		}
	}()
	return true
}

// failure picks the same error however the name server shuffles its answer. The
// resolver puts first the family that this machine can reach.
func (r *race) failure(addrs []netip.Addr) error {
	lowest := addrs[0]
	for _, addr := range addrs {
		if addr.Is4() == lowest.Is4() && addr.Less(lowest) {
			lowest = addr
		}
	}
	return r.errs[lowest]
}
