package memory

import (
	"math"
	"runtime"
	"runtime/debug"
	"testing"
	"testing/synctest"
	"time"
)

func TestOnlyLiveMemoryCounts(t *testing.T) {
	const limit, most = 128 << 20, 80 << 20
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(math.MaxInt64))
	if !NewGauge().HasRoom(1 << 50) {
		t.Error("no room with no limit")
	}
	debug.SetMemoryLimit(limit)
	synctest.Test(t, func(t *testing.T) {
		g := NewGauge()
		ballast := make([]byte, most)
		if g.HasRoom(most) || !g.HasRoom(1<<20) {
			t.Errorf("wrong with the ballast in use: %+v", g.last)
		}
		runtime.KeepAlive(ballast)
		if time.Sleep(minRest); !g.HasRoom(most) {
			t.Errorf("no room with the ballast as garbage: %+v", g.last)
		}
	})
}

func TestWorkIsBounded(t *testing.T) {
	for name, c := range map[string]struct {
		sample
		collectTakes   time.Duration
		room           bool
		maxCollections int
	}{
		"far from the limit": {sample{limit: 1000, live: 100, held: 200}, 0, true, 0},
		"much garbage":       {sample{limit: 1000, live: 100, held: 950}, 0, true, 10},
		"short":              {sample{limit: 1000, live: 800, held: 800, other: 150}, 0, false, 10},
		"slow to collect":    {sample{limit: 1000, live: 950, held: 950}, time.Second / 2, false, 2},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var reads, collections int
				g := &Gauge{
					read:    func() sample { reads++; return c.sample },
					collect: func() { collections++; time.Sleep(c.collectTakes) },
				}
				const span = 10 * time.Second
				for began := time.Now(); time.Since(began) < span; time.Sleep(time.Second / 5000) {
					if g.HasRoom(1) != c.room {
						t.Fatalf("want room: %v", c.room)
					}
				}
				if reads > int(span/sampleLife)+collections || collections > c.maxCollections {
					t.Errorf("%d samples and %d collections", reads, collections)
				}
			})
		})
	}
}
