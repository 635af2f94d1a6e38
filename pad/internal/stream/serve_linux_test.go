package stream_test

import (
	"bytes"
	"errors"
	"io"
	"net"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/padpool/padpool/pad/internal/stream"
	"github.com/padpool/padpool/pad/internal/tcpwatch"
)

// served is a connection under Serve.
type served struct {
	*stream.Conn
	peer  *net.TCPConn
	input chan string
	parks chan struct{}
	end   chan error
}

// park returns when Serve has.
func park(t *testing.T) *served {
	near, peer := pair(t)
	s := &served{stream.New(near, tcpwatch.Watch(near, tcpwatch.Standard)), peer, make(chan string, 100), make(chan struct{}, 100), make(chan error, 1)}
	t.Cleanup(s.Abort)
	s.Serve(func() error {
		p, err := s.Next()
		if errors.Is(err, stream.ErrParked) {
			s.parks <- struct{}{}
		} else if err == nil {
			s.input <- string(p)
		}
		return err
	}, func(err error) { s.end <- err })
	return s
}

func TestParkedReaderWakesForInput(t *testing.T) {
	t.Parallel()
	s := park(t)
	// The first write meets a reader that has parked, and the rest race with it.
	for _, want := range []string{"one", "two", "three"} {
		<-s.parks
		_, err := io.WriteString(s.peer, want)
		check(t, err)
		if got := <-s.input; got != want {
			t.Errorf("read %q, want %q", got, want)
		}
	}
}

func TestSteadyInputKeepsTheReaderLonger(t *testing.T) {
	t.Parallel()
	s := park(t)
	<-s.parks
	for range 50 { // three are enough, unless the machine stalls between them
		wrote := time.Now()
		_, err := io.WriteString(s.peer, "more")
		check(t, err)
		<-s.input
		if <-s.parks; time.Since(wrote) >= time.Second {
			return
		}
	}
	t.Error("the reader never waited a second before it parked")
}

func TestParkedReaderIsToldOfTheEnd(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		cause func(*served)
		want  error
	}{
		"close by the peer": {func(s *served) { _ = s.peer.Close() }, io.EOF},
		"reset":             {func(s *served) { _, _ = s.peer.SetLinger(0), s.peer.Close() }, syscall.ECONNRESET},
		"abort":             {func(s *served) { s.Abort() }, net.ErrClosed},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := park(t)
			c.cause(s)
			if err := <-s.end; !errors.Is(err, c.want) {
				t.Errorf("ended with %v", err)
			}
		})
	}
}

// The deadline that made the reader park has passed. Taken for the peer's close,
// it would have later input answered with a reset.
func TestCloseOfAParkedReaderLosesNothing(t *testing.T) {
	t.Parallel()
	s := park(t)
	want := plenty()[:200<<10] // which the kernel takes whole
	s.Send(want)
	go s.Close()
	time.Sleep(100 * time.Millisecond)
	_, err := io.WriteString(s.peer, "late")
	check(t, err)
	if got, err := io.ReadAll(s.peer); err != nil || !bytes.Equal(got, want) {
		t.Errorf("read %d of %d bytes, then %v", len(got), len(want), err)
	}
	check(t, s.peer.Close())
	if err := <-s.end; !errors.Is(err, io.EOF) && !errors.Is(err, net.ErrClosed) {
		t.Errorf("ended with %v", err)
	}
}

// There are more of them than the poller takes at once.
func TestManyWakeTogether(t *testing.T) {
	t.Parallel()
	crowd := make([]*served, 300)
	var parked sync.WaitGroup
	for i := range crowd {
		parked.Go(func() { crowd[i] = park(t) })
	}
	parked.Wait()
	for _, s := range crowd {
		check(t, s.peer.Close())
	}
	for _, s := range crowd {
		if err := <-s.end; !errors.Is(err, io.EOF) {
			t.Errorf("ended with %v", err)
		}
	}
}
