package controllers

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/padpool/padpool/api/v1alpha1"
	"github.com/padpool/padpool/controllers/compile"
	"github.com/padpool/padpool/controllers/internal/fleet"
	"github.com/padpool/padpool/controllers/internal/grant"
	"github.com/padpool/padpool/controllers/internal/status"
	"github.com/padpool/padpool/controllers/link"
	"github.com/padpool/padpool/pad/config"
)

// poolState is what the controllers know of a pool. All of it can be found
// again after a restart.
type poolState struct {
	uid types.UID
	// ctx ends when the pool or the operator goes.
	ctx      context.Context
	cancel   context.CancelFunc
	identity link.Identity
	fleet    *fleet.Fleet

	// Each of these has one controller that replaces it, and is otherwise constant.
	compiled atomic.Pointer[compiled]
	granted  atomic.Pointer[granted]

	// These belong to the pool controller.
	written   map[objectRef]written
	notBefore time.Time
}

// serving reports whether the pool has ever had all its Secrets.
func (s *poolState) serving() bool { return s.compiled.Load().snapshot != nil }

// compiled is the outcome of a pass of the pool controller.
type compiled struct {
	// generations are those of the resources that were compiled.
	generations map[types.UID]int64
	problems    map[compile.Ref][]compile.Problem
	// snapshot is the stored one, or nil until the pool has all its Secrets.
	snapshot *config.Snapshot
	origins  compile.Origins
	lines    []config.LineID
	history  status.History
	// deployment is zero if the pool has none.
	deployment written
}

func (c *compiled) setSnapshot(snapshot *config.Snapshot, origins compile.Origins, storedAt time.Time) {
	c.snapshot, c.origins, c.lines = snapshot, origins, snapshot.Lines()
	c.history = c.history.With(snapshot, origins, storedAt)
}

func (c *compiled) covers(obj client.Object) bool {
	return c.generations[obj.GetUID()] == obj.GetGeneration()
}

// changesSince counts the resources that were created, edited or deleted.
func (c *compiled) changesSince(before *compiled) int {
	changes := max(len(before.generations)-len(c.generations), 0)
	for uid, generation := range c.generations {
		if before.generations[uid] != generation {
			changes++
		}
	}
	return changes
}

// granted is the outcome of a pass of the grants controller.
type granted struct {
	ledger grant.Ledger
	// version is the resource version at which the ledger is stored.
	version string
	// problems says why it cannot be replaced.
	problems []compile.Problem
}

type registry struct {
	ctx  context.Context
	log  *slog.Logger
	news func(types.NamespacedName)

	mu    sync.Mutex
	pools map[types.NamespacedName]*poolState
}

// newRegistry returns a registry that calls news when a pool's worker has some.
func newRegistry(ctx context.Context, log *slog.Logger, news func(types.NamespacedName)) *registry {
	return &registry{ctx: ctx, log: log, news: news, pools: map[types.NamespacedName]*poolState{}}
}

// open returns a pool's state, which is new unless it is for the same UID.
func (r *registry) open(pool *v1alpha1.PADPool) *poolState {
	if s := r.get(pool); s != nil {
		return s
	}
	key := client.ObjectKeyFromObject(pool)
	r.close(key)
	s := &poolState{uid: pool.UID, written: map[objectRef]written{}}
	s.ctx, s.cancel = context.WithCancel(r.ctx)
	s.fleet = fleet.New(r.log.With("namespace", key.Namespace, "pool", key.Name), &s.identity, func() { r.news(key) })
	s.compiled.Store(&compiled{})
	r.mu.Lock()
	defer r.mu.Unlock()
	r.pools[key] = s
	return s
}

// get returns nil for a pool that has not been opened.
func (r *registry) get(pool *v1alpha1.PADPool) *poolState {
	r.mu.Lock()
	defer r.mu.Unlock()
	if s := r.pools[client.ObjectKeyFromObject(pool)]; s != nil && s.uid == pool.UID {
		return s
	}
	return nil
}

func (r *registry) close(key types.NamespacedName) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if s := r.pools[key]; s != nil {
		s.cancel()
		delete(r.pools, key)
	}
}
