package controllers

import (
	"log/slog"
	"net/http"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"k8s.io/client-go/rest"
	"sigs.k8s.io/controller-runtime/pkg/cache"

	"github.com/padpool/padpool/api/v1alpha1"
)

// absentServer refuses connections, and counts them.
type absentServer struct{ tries atomic.Int32 }

func (s *absentServer) RoundTrip(*http.Request) (*http.Response, error) {
	s.tries.Add(1)
	return nil, syscall.ECONNREFUSED
}

func TestTheCacheDoesNotBackOffInAnOutage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		must := func(err error) {
			t.Helper()
			if err != nil {
				t.Fatal(err)
			}
		}
		var server absentServer
		cluster := &rest.Config{Host: "http://127.0.0.1", Transport: &server}
		options, err := cacheOptions(slog.New(slog.DiscardHandler), cluster, nil)
		must(err)
		options.Scheme, err = newScheme()
		must(err)
		options.Mapper = staticMapper(options.Scheme)
		informers, err := cache.New(cluster, options)
		must(err)
		_, err = informers.GetInformer(t.Context(), &v1alpha1.PADPort{})
		must(err)
		var running sync.WaitGroup
		t.Cleanup(running.Wait)
		running.Go(func() {
			if err := informers.Start(t.Context()); err != nil {
				t.Error(err)
			}
		})

		const period = 2 * redialAfter
		for away := time.Duration(0); away < 5*time.Minute; away += period {
			time.Sleep(period)
			synctest.Wait()
			if tries := server.tries.Swap(0); tries < 1 || tries > 3 {
				t.Fatalf("after %v it tried %d times in %v", away, tries, period)
			}
		}
	})
}
