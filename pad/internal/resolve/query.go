package resolve

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"time"
)

const (
	lookupLimit = 10 * time.Second
	// askAgainAfter is far less than the 5 s that a resolver waits by default.
	askAgainAfter = time.Second
)

// networks is what a look-up asks for, in turn. The last two get past a name
// server that fails every query for one family.
var networks = [...]string{"ip", "ip", "ip4", "ip6"}

var errTooMany = errors.New("too many look-ups are under way")

type answer struct {
	network string
	addrs   []netip.Addr
	err     error
}

// denies reports whether the name server says that the name has no address.
func (a answer) denies() bool {
	dns, ok := errors.AsType[*net.DNSError](a.err)
	return ok && dns.IsNotFound && a.network == "ip"
}

// covers reports whether the answer would have addr in it, were that still good.
func (a answer) covers(addr netip.Addr) bool {
	return a.denies() || a.err == nil && (a.network == "ip" || addr.Is4() == (a.network == "ip4"))
}

// query asks again when a question fails or goes unanswered. It still listens
// for the earlier ones, since the name server may only be slow.
func (c *Cache) query(host string) answer {
	ctx, cancel := context.WithTimeout(context.Background(), lookupLimit)
	defer cancel()
	answers := make(chan answer, len(networks))
	var a answer
	for asked, failed := 0, 0; failed < len(networks); {
		var again <-chan time.Time
		if asked < len(networks) {
			go func(network string) {
				addrs, err := c.ask(ctx, network, host)
				answers <- answer{network, addrs, err}
			}(networks[asked])
			asked, again = asked+1, time.After(askAgainAfter)
		}
		select {
		case a = <-answers:
			if a.err == nil || a.denies() {
				return a
			}
			failed++
		case <-again:
		case <-ctx.Done():
			return answer{err: ctx.Err()}
		}
	}
	return a
}

// askSystem uses a new resolver each time, for one that is shared would join a
// second question to the first, which was lost. It is strict so that a failed
// query does not pass for a name with no addresses of that family.
func askSystem(ctx context.Context, network, host string) ([]netip.Addr, error) {
	r := net.Resolver{PreferGo: net.DefaultResolver.PreferGo, Dial: net.DefaultResolver.Dial, StrictErrors: true}
	addrs, err := r.LookupNetIP(ctx, network, host)
	for i, addr := range addrs {
		addrs[i] = addr.Unmap()
	}
	return addrs, err
}

// steady words a failure the same each time, with no local port or name server.
func steady(host string, a answer) error {
	err := &net.DNSError{Name: host, Err: "no usable answer from the name server", IsTemporary: true}
	switch {
	case a.denies():
		err = &net.DNSError{Name: host, Err: "no such host", IsNotFound: true}
	case errors.Is(a.err, errTooMany):
		err.Err = errTooMany.Error()
	}
	return err
}
