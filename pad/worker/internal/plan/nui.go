package plan

import (
	"crypto/sha256"
	"maps"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/worker/internal/refusal"
	"github.com/padpool/padpool/pad/x25"
)

// nuiSet holds hashes, so that the time a lookup takes tells nothing.
type nuiSet map[[sha256.Size]byte]bool

func newNUISet(secret config.Secret) nuiSet {
	set := nuiSet{}
	for key := range secret {
		nui := []byte(secret.Text(key))
		set[sha256.Sum256(nui)] = true
		// The same in X.28's extended free format, whoever is to verify it.
		for control := byte(0xC4); control <= 0xC7; control++ {
			set[sha256.Sum256(append([]byte{control}, nui...))] = true
		}
	}
	return set
}

// CheckNUI applies a port's NUI rule to a call from the given line or host.
func (p *Port) CheckNUI(now time.Time, call *x25.Call, source string) error {
	nui := call.Facilities.NUI
	switch {
	case p.NUI == nil, len(nui) == 0 && !p.NUI.Required:
		return nil
	case len(nui) == 0:
		return refusal.New(x25.CauseBarred, x25.DiagNUIProblem, "a NUI is required")
	case !p.guesses.try(now, source, p.nuis[sha256.Sum256(nui)]):
		return refusal.New(x25.CauseBarred, x25.DiagNUIProblem, "the NUI is wrong, or too many were")
	}
	call.Facilities.NUI = nil // it is the pool's secret, not the peer's
	return nil
}

const (
	guessBurst  = 5
	guessEvery  = 12 * time.Second
	maxGuessers = 1024
)

// guessLimiter slows wrong NUIs from each source. The zero value is ready to use.
type guessLimiter struct {
	mu      sync.Mutex
	sources map[string]*rate.Limiter
}

// try passes on the verdict, unless the source has been wrong too often.
func (g *guessLimiter) try(now time.Time, source string, right bool) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	if len(g.sources) >= maxGuessers {
		maps.DeleteFunc(g.sources, func(_ string, l *rate.Limiter) bool { return l.TokensAt(now) >= guessBurst })
	}
	if g.sources[source] == nil && len(g.sources) >= maxGuessers {
		source = "" // the rest share one allowance
	}
	l := g.sources[source]
	if right {
		return l == nil || l.TokensAt(now) >= 1
	}
	if l == nil {
		if g.sources == nil {
			g.sources = map[string]*rate.Limiter{}
		}
		l = rate.NewLimiter(rate.Every(guessEvery), guessBurst)
		g.sources[source] = l
	}
	l.AllowN(now, 1)
	return false
}
