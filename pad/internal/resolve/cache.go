// Package resolve dials hosts by name, so that trouble with DNS fails no
// connection to a host that is there.
package resolve

import (
	"context"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

const (
	maxNames   = 4096
	maxLookups = 1024
	// freshFor stands in for the time to live, which Go's resolver does not give.
	freshFor = 5 * time.Second
	// staleWait is how long a look-up may keep a dial from the last good addresses.
	staleWait = 250 * time.Millisecond
)

// Cache remembers the addresses of the names used last. It is safe for
// concurrent use, and runs nothing between look-ups.
type Cache struct {
	ask func(ctx context.Context, network, host string) ([]netip.Addr, error)

	mu      sync.Mutex
	names   *simplelru.LRU[string, entry]
	lookups map[string]*lookup // those under way
}

// entry is kept only for a name with addresses, so unknown names push none out.
type entry struct {
	addrs   []netip.Addr
	checked time.Time // when the last look-up ended, well or not
}

// lookup is shared by all who want the name meanwhile.
type lookup struct {
	began time.Time
	done  chan struct{}
	// One of these is set when done is closed.
	addrs []netip.Addr
	err   error
}

// NewCache returns an empty cache over the system's resolver.
func NewCache() *Cache {
	names, _ := simplelru.NewLRU[string, entry](maxNames, nil) // only a bad size fails
	return &Cache{ask: askSystem, names: names, lookups: map[string]*lookup{}}
}

// addresses returns at least one address, or an error. It reports whether they
// come straight from a look-up.
func (c *Cache) addresses(ctx context.Context, host string) (addrs []netip.Addr, lookedUp bool, err error) {
	c.mu.Lock()
	e, known := c.names.Get(host)
	c.mu.Unlock()
	if known && time.Since(e.checked) < freshFor {
		return e.addrs, false, nil
	}
	l := c.refresh(host)
	var impatient <-chan time.Time
	if known {
		impatient = time.After(staleWait - time.Since(l.began))
	}
	select {
	case <-l.done:
		return l.addrs, true, l.err
	case <-impatient:
		return e.addrs, false, nil
	case <-ctx.Done():
		return nil, false, ctx.Err()
	}
}

// refresh starts a look-up, or joins the one under way. A look-up outlives a
// caller who gives up, since the next will want its answer.
func (c *Cache) refresh(host string) *lookup {
	c.mu.Lock()
	defer c.mu.Unlock()
	if l := c.lookups[host]; l != nil {
		return l
	}
	l := &lookup{began: time.Now(), done: make(chan struct{})}
	if len(c.lookups) >= maxLookups {
		c.settle(host, l, answer{err: errTooMany})
		return l
	}
	c.lookups[host] = l
	go func() {
		a := c.query(host)
		c.mu.Lock()
		defer c.mu.Unlock()
		delete(c.lookups, host)
		c.settle(host, l, a)
	}()
	return l
}

// settle ends a look-up. It is called with mu held.
func (c *Cache) settle(host string, l *lookup, a answer) {
	defer close(l.done)
	old, _ := c.names.Peek(host)
	// Only an answer withdraws an address (RFC 8767 4).
	l.addrs = slices.Concat(a.addrs, slices.DeleteFunc(slices.Clone(old.addrs), a.covers))
	if len(l.addrs) == 0 {
		l.err = steady(host, a)
		c.names.Remove(host)
		return
	}
	c.names.Add(host, entry{l.addrs, time.Now()})
}
