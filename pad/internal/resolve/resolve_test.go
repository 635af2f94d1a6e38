package resolve

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
)

const dialLimit = 5 * time.Second

// world is a name server and a network, in simulated time.
type world struct {
	*Cache
	t *testing.T

	mu        sync.Mutex
	addrs     string // of every name
	lose      int    // so many questions
	fail      string // the questions for these networks
	delay     time.Duration
	up        map[string]time.Duration // the time to connect; other addresses refuse
	questions int
	open      int
}

const never = time.Hour

func simulate(t *testing.T, name string, test func(*world)) {
	t.Run(name, func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			w := &world{Cache: NewCache(), t: t, addrs: "192.0.2.1", up: map[string]time.Duration{"192.0.2.1": 0}}
			w.ask = w.answer
			test(w)
			time.Sleep(time.Minute)
			if synctest.Wait(); w.open != 0 || len(w.lookups) != 0 {
				t.Errorf("%d connections and %d look-ups are left", w.open, len(w.lookups))
			}
		})
	})
}

func (w *world) set(change func()) {
	synctest.Wait()
	w.mu.Lock()
	defer w.mu.Unlock()
	change()
}

func (w *world) answer(ctx context.Context, network, host string) (addrs []netip.Addr, err error) {
	w.mu.Lock()
	w.questions++
	delay, fails := w.delay, slices.Contains(strings.Fields(w.fail), network)
	if w.lose > 0 {
		w.lose, delay = w.lose-1, never
	}
	for text := range strings.FieldsSeq(w.addrs) {
		if addr := netip.MustParseAddr(text); network == "ip" || addr.Is4() == (network == "ip4") {
			addrs = append(addrs, addr)
		}
	}
	w.mu.Unlock()
	select {
	case <-time.After(delay):
	case <-ctx.Done():
		fails = true
	}
	if fails || len(addrs) == 0 {
		return nil, &net.DNSError{Name: host, Err: fmt.Sprint("at ", time.Now()), IsNotFound: !fails}
	}
	return addrs, nil
}

type conn struct {
	net.Conn
	w  *world
	to string
}

func (c conn) Close() error {
	c.w.mu.Lock()
	defer c.w.mu.Unlock()
	c.w.open--
	return nil
}

// dial ignores its context, as one that completes just too late does.
func (w *world) dial(_ context.Context, addr netip.Addr) (net.Conn, error) {
	w.mu.Lock()
	takes, up := w.up[addr.String()]
	if up && takes < dialLimit {
		w.open++
	}
	w.mu.Unlock()
	switch time.Sleep(min(takes, dialLimit)); {
	case !up:
		return nil, fmt.Errorf("%v: %w", addr, syscall.ECONNREFUSED)
	case takes >= dialLimit:
		return nil, fmt.Errorf("%v: %w", addr, os.ErrDeadlineExceeded)
	}
	return conn{w: w, to: addr.String()}, nil
}

func (w *world) outcome(host string) string {
	c, err := w.connect(w.t.Context(), host, w.dial)
	if err != nil {
		return err.Error()
	}
	defer c.Close()
	return c.(conn).to
}

// expect dials, and wants an address or an error after just so long.
func (w *world) expect(want string, takes time.Duration) {
	w.t.Helper()
	began := time.Now()
	if got := w.outcome("host"); got != want || time.Since(began) != takes {
		w.t.Errorf("got %q after %v, want %q after %v", got, time.Since(began), want, takes)
	}
}

func (w *world) expectQuestions(want int) {
	w.t.Helper()
	w.set(func() {
		if w.questions != want {
			w.t.Errorf("%d questions were asked, want %d", w.questions, want)
		}
	})
}

func TestLookups(t *testing.T) {
	simulate(t, "are shared and kept", func(w *world) {
		w.delay = 100 * time.Millisecond
		var callers sync.WaitGroup
		for range 50 {
			callers.Go(func() { w.expect("192.0.2.1", 100*time.Millisecond) })
		}
		callers.Wait()
		w.expect("192.0.2.1", 0)
		w.expectQuestions(1)
	})
	simulate(t, "ask again after a loss", func(w *world) {
		w.lose = 1
		w.expect("192.0.2.1", askAgainAfter)
	})
	simulate(t, "have their own time", func(w *world) {
		w.delay, w.up["192.0.2.1"] = 8*time.Second, 4*time.Second
		w.expect("192.0.2.1", 12*time.Second)
	})
	simulate(t, "outlive a caller", func(w *world) {
		w.delay = 500 * time.Millisecond
		ctx, cancel := context.WithTimeout(w.t.Context(), 100*time.Millisecond)
		defer cancel()
		if _, err := w.connect(ctx, "host", w.dial); !errors.Is(err, context.DeadlineExceeded) {
			w.t.Errorf("got %v", err)
		}
		w.expect("192.0.2.1", 400*time.Millisecond)
	})
	simulate(t, "fail in the same words", func(w *world) {
		const want = "lookup host: no usable answer from the name server"
		w.lose = len(networks)
		w.expect(want, lookupLimit)
		w.set(func() { w.fail = "ip ip4" })
		w.expect(want, 0)
	})
	simulate(t, "get past a family that fails", func(w *world) {
		w.fail = "ip ip6"
		w.expect("192.0.2.1", 0)
		time.Sleep(freshFor)
		w.set(func() { w.addrs, w.fail = "2001:db8::1", "ip ip4" })
		w.expect("192.0.2.1", 0)
	})
}

func TestLastGoodAddress(t *testing.T) {
	simulate(t, "serves while queries are lost", func(w *world) {
		w.expect("192.0.2.1", 0)
		w.set(func() { w.lose = 1000 })
		for range 3 {
			time.Sleep(24 * time.Hour)
			w.expect("192.0.2.1", staleWait)
			w.expect("192.0.2.1", 0)
		}
	})
	simulate(t, "serves while the name server fails", func(w *world) {
		w.expect("192.0.2.1", 0)
		w.set(func() { w.fail = "ip ip4" }) // and there is no IPv6 address
		time.Sleep(freshFor)
		w.expect("192.0.2.1", 0)
		w.expect("192.0.2.1", 0)
		w.expectQuestions(1 + len(networks))
	})
	simulate(t, "is given up with the name", func(w *world) {
		w.expect("192.0.2.1", 0)
		w.set(func() { w.addrs = "" })
		time.Sleep(freshFor)
		w.expect("lookup host: no such host", 0)
	})
	simulate(t, "that fails too does not wait out the look-up", func(w *world) {
		w.expect("192.0.2.1", 0)
		w.set(func() { w.lose, w.up = 1000, nil })
		w.expect("192.0.2.1: connection refused", recheckWait)
		w.expect("192.0.2.1: connection refused", 0)
	})
}

func TestChangedAddress(t *testing.T) {
	moved := func(name string, change func(*world), takes time.Duration) {
		simulate(t, name, func(w *world) {
			w.expect("192.0.2.1", 0)
			w.set(func() {
				w.addrs, w.up["192.0.2.2"] = "192.0.2.2", 0
				change(w)
			})
			w.expect("192.0.2.2", takes)
			w.expect("192.0.2.2", 0)
		})
	}
	moved("the old one still answers", func(*world) { time.Sleep(freshFor) }, 0)
	moved("the old one refuses", func(w *world) { delete(w.up, "192.0.2.1") }, 0)
	moved("the old one is silent", func(w *world) { w.up["192.0.2.1"] = never }, headStart)
	moved("and a query is lost", func(w *world) { delete(w.up, "192.0.2.1"); w.lose = 1 }, askAgainAfter)
}

func TestSeveralAddresses(t *testing.T) {
	simulate(t, "are all tried", func(w *world) {
		w.addrs = "192.0.2.4 192.0.2.3 192.0.2.2 192.0.2.1"
		w.up["192.0.2.4"], w.up["192.0.2.2"] = never, time.Second
		w.expect("192.0.2.1", 2*headStart)
	})
	simulate(t, "fail alike in any order", func(w *world) {
		for _, order := range []string{"192.0.2.3 192.0.2.2", "192.0.2.2 192.0.2.3"} {
			w.set(func() { w.addrs = order })
			w.expect("192.0.2.2: connection refused", 0)
		}
	})
}

func TestBounds(t *testing.T) {
	simulate(t, "names", func(w *world) {
		for i := range maxNames + 10 {
			w.outcome(fmt.Sprint("known", i))
		}
		w.outcome("host")
		w.set(func() { w.addrs = "" })
		for i := range maxNames {
			w.outcome(fmt.Sprint("unknown", i))
		}
		if w.expect("192.0.2.1", 0); w.names.Len() != maxNames {
			w.t.Errorf("%d names are kept", w.names.Len())
		}
	})
	simulate(t, "look-ups", func(w *world) {
		w.outcome("host")
		time.Sleep(freshFor)
		w.set(func() { w.delay = time.Second / 2 })
		for i := range maxLookups {
			w.refresh(fmt.Sprint("slow", i))
		}
		if got := w.outcome("new"); got != "lookup new: too many look-ups are under way" {
			w.t.Errorf("got %q", got)
		}
		w.expect("192.0.2.1", 0)
	})
}

func TestIPAddressesAreNotLookedUp(t *testing.T) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer l.Close()
	c, err := (*Cache)(nil).Dial(t.Context(), &net.Dialer{}, l.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	_ = c.Close()
}
