//go:build linux

package worker_test

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"net"
	"os"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/test/peertest"
	"github.com/padpool/padpool/pad/line"
	"github.com/padpool/padpool/pad/route"
	"github.com/padpool/padpool/pad/worker"
	"github.com/padpool/padpool/pad/x3"
)

var (
	soakCalls = flag.Int("soak.calls", 40, "calls that TestSoak keeps up")
	soakFor   = flag.Duration("soak.for", 3*time.Second, "how long TestSoak lasts")
)

// TestSoak keeps checked traffic on many calls through two workers, some at
// the speed of a serial line, while other terminals, hosts and callers misbehave. It is not parallel, as it counts
// what the whole process holds.
func TestSoak(t *testing.T) {
	badHost := newServer(t)
	quiet := func(o *worker.Options) { o.Log = slog.New(slog.DiscardHandler) }
	far := start(t, snapshot(uplink("near"), echoService("1234")), quiet)
	good, bad := uplink("far", far.address(xotPort)), uplink("bad", badHost.address())
	bad.Routes, bad.Timers.T21 = []route.Route{{Prefix: "6"}}, 5*time.Second
	profile, port := x3.Transparent(), door()
	profile.Values[x3.IdleTimer], port.Terminal.Profile, port.Terminal.Banner = 1, "quick", ""
	parts := []any{port, good, bad, config.Profile{Meta: config.Meta{Name: "quick"}, Profile: profile}}
	for i, l := range slowLines {
		slow := port
		slow.Name, slow.Address, slow.Listen = "slow"+strconv.Itoa(i), "", &config.Listen{Protocol: line.Raw, Port: uint16(100 + i)}
		if l.stated {
			slow.Terminal.Speed, slow.Terminal.LineSpeed = l.speed, l.speed
		}
		parts = append(parts, slow)
	}
	near := start(t, snapshot(parts...), quiet)

	before := held()
	ctx, cancel := context.WithTimeout(t.Context(), *soakFor)
	defer cancel()
	var (
		all                     sync.WaitGroup
		checked, printed, blows atomic.Int64
	)
	for i := range *soakCalls {
		all.Go(func() {
			if err := checkedCall(ctx, near.address(doorPort), uint64(i), &checked); err != nil {
				t.Errorf("call %d: %v", i, err)
			}
		})
	}
	for i := range max(*soakCalls/10, len(slowLines)) {
		all.Go(func() {
			kind := i % len(slowLines)
			if err := slowCalls(ctx, near.address(uint16(100+kind)), slowLines[kind].speed, &printed); err != nil {
				t.Errorf("slow line %d: %v", i, err)
			}
		})
	}
	for i := range max(*soakCalls/20, len(misdeeds)) {
		all.Go(func() {
			for n := i; ctx.Err() == nil; n++ {
				address, opening := near.address(doorPort), []byte([]string{"1234\r", "666\r"}[n%2])
				if n%3 == 0 {
					address, opening = far.address(xotPort), unhex("00 00 00 13"+callPacket+"00 00 00 04 10 01 00 41")
				}
				if conn, err := net.Dial("tcp", address); err == nil {
					misbehave(ctx, conn, n, opening)
					blows.Add(1)
				}
			}
		})
	}
	all.Go(func() {
		context.AfterFunc(ctx, func() { _ = badHost.SetDeadline(time.Now()) })
		for n := 0; ; n++ {
			conn, err := badHost.Accept()
			if err != nil {
				_ = badHost.Close()
				return
			}
			all.Go(func() { misbehave(ctx, conn, n, unhex("00 00 00 0B"+acceptPacket+"00 00 00 04 10 01 00 41")) })
		}
	})
	all.Wait()
	for i := range slowLines {
		if n := near.metric("padpool_dropped_bytes_total", "slow"+strconv.Itoa(i)); n > 0 {
			t.Errorf("%v bytes were dropped on the slow lines of kind %d", n, i)
		}
	}

	var after holdings
	defer func() {
		t.Logf("%d calls, %d bytes checked, %d more on slow lines, %d misbehaving connections; before %+v, after %+v", *soakCalls, checked.Load(), printed.Load(), blows.Load(), before, after)
	}()
	peertest.Eventually(t, "goroutines, descriptors and memory to return", func() bool {
		after = held()
		// The runtime keeps each goroutine's record, and maps keep their size.
		slack := uint64(1<<20 + *soakCalls*8<<10)
		return after.goroutines <= before.goroutines && after.descriptors <= before.descriptors && after.heap <= before.heap+slack
	})
}

type holdings struct {
	goroutines, descriptors int
	heap                    uint64
}

func held() holdings {
	runtime.GC()
	runtime.GC() // a sync.Pool keeps its buffers through the first
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	fds, _ := os.ReadDir("/proc/self/fd")
	return holdings{runtime.NumGoroutine(), len(fds), m.HeapAlloc}
}

// checkedCall sends seeded bytes to the echo service and expects them back.
func checkedCall(ctx context.Context, address string, seed uint64, checked *atomic.Int64) error {
	random := rand.New(rand.NewPCG(seed, 25))
	pause(ctx, time.Duration(random.IntN(1000))*time.Millisecond)
	conn, err := net.Dial("tcp", address)
	if err != nil {
		return err
	}
	defer conn.Close()
	if _, err := io.WriteString(conn, "1234\r"); err != nil {
		return err
	}
	for round := 0; round == 0 || ctx.Err() == nil; round++ {
		// A leading LF or NUL would be taken for the end of the command.
		sent := []byte{'>'}
		for range random.IntN(600) {
			sent = append(sent, byte(random.Uint32()))
		}
		_ = conn.SetDeadline(time.Now().Add(patience))
		if _, err := conn.Write(sent); err != nil {
			return err
		}
		got := make([]byte, len(sent))
		if _, err := io.ReadFull(conn, got); err != nil || string(got) != string(sent) {
			return fmt.Errorf("round %d came back wrong (%w)", round, err)
		}
		checked.Add(int64(len(sent)))
		pause(ctx, time.Duration(random.IntN(2000))*time.Millisecond)
	}
	return nil
}

var slowLines = []struct {
	speed  int
	stated bool
}{{300, true}, {1200, true}, {9600, true}, {19200, true}, {9600, false}, {19200, false}}

// slowCalls has jobs come back from the echo service to a printer of that speed,
// a call for each. A job is a twentieth of the soak.
func slowCalls(ctx context.Context, address string, speed int, printed *atomic.Int64) error {
	want := job(int(float64(speed/10)*max(soakFor.Seconds()/20, 1)) + 1)
	for first := true; first || ctx.Err() == nil; first = false {
		conn, err := slowDialer.Dial("tcp", address)
		if err != nil {
			return err
		}
		_ = conn.SetDeadline(time.Now().Add(*soakFor/10 + patience))
		go func() { _, _ = conn.Write(append([]byte("1234\r"), want...)) }()
		got := make([]byte, len(want))
		_, err = io.ReadFull(peertest.AtSpeed(conn, speed), got)
		time.Sleep(time.Second) // a reader that has made up time is ahead of its line
		if _ = conn.Close(); err != nil || string(got) != string(want) {
			return fmt.Errorf("a job came back wrong (%w)", err)
		}
		printed.Add(int64(len(got)))
	}
	return nil
}

func pause(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

var misdeeds = []func(ctx context.Context, conn *net.TCPConn, opening []byte){
	func(ctx context.Context, conn *net.TCPConn, opening []byte) { // stall: write and never read
		_, _ = conn.Write(append(opening, strings.Repeat("x", 256<<10)...))
		pause(ctx, 2*time.Second)
	},
	func(ctx context.Context, conn *net.TCPConn, opening []byte) { // reset
		_, _ = conn.Write(opening)
		pause(ctx, 100*time.Millisecond)
		_ = conn.SetLinger(0)
	},
	func(_ context.Context, conn *net.TCPConn, opening []byte) { // half-close
		_, _ = conn.Write(opening)
		_ = conn.CloseWrite()
		_, _ = io.Copy(io.Discard, conn)
	},
	func(ctx context.Context, conn *net.TCPConn, opening []byte) { // vanish part-way, as far as loopback allows
		_, _ = conn.Write(opening[:len(opening)-1])
		pause(ctx, 20*time.Second)
	},
	func(ctx context.Context, conn *net.TCPConn, opening []byte) { // dribble
		for i := range opening {
			_, _ = conn.Write(opening[i : i+1])
			pause(ctx, 20*time.Millisecond)
		}
	},
}

func misbehave(ctx context.Context, conn net.Conn, n int, opening []byte) {
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(2 * time.Second))
	misdeeds[n%len(misdeeds)](ctx, conn.(*net.TCPConn), opening)
}
