// Package compile turns a pool's resources into the snapshot that its workers
// run. It does no I/O, and the same input in any order gives the same output.
//
// It expects objects that have passed their schemas, and checks what a schema
// cannot. An object with a problem harms no other: it stays in service in its
// last good form, or else is left out.
package compile

import (
	"cmp"
	"slices"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"

	"github.com/padpool/padpool/api/v1alpha1"
	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/x28"
)

// Input is a pool and what its namespace holds. Other pools' objects, and
// Secrets without the label [v1alpha1.LabelUse], are passed over. Nothing in it
// is changed, but the snapshot may share memory with it.
type Input struct {
	Pool     *v1alpha1.PADPool
	Profiles []v1alpha1.PADProfile
	Ports    []v1alpha1.PADPort
	Uplinks  []v1alpha1.X25Uplink
	Services []v1alpha1.X25Service
	Secrets  []corev1.Secret
	// Previous is the snapshot in service, if there is one. It gives the last
	// good forms, and says who holds what.
	Previous *config.Snapshot
	// PreviousOrigins came with it.
	PreviousOrigins Origins
}

// Result is a compiled pool.
type Result struct {
	// Snapshot is never nil.
	Snapshot *config.Snapshot
	Origins  Origins
	// Problems has an entry for each object whose spec is not in service.
	Problems map[Ref][]Problem
}

// compiler holds what later steps need from earlier ones.
type compiler struct {
	Input
	out     Result
	secrets secrets
	// origins are those of the forms that could be in service.
	origins Origins
	// These are in service, by name.
	profiles      map[string]config.Profile
	uplinks       map[string]config.Uplink
	abbreviations map[string]x28.Selection
}

// Pool compiles one pool, in time proportional to its lines.
func Pool(in Input) Result {
	in.Previous = cmp.Or(in.Previous, &config.Snapshot{})
	c := &compiler{
		Input:   in,
		out:     Result{Snapshot: &config.Snapshot{Version: config.Version}, Problems: map[Ref][]Problem{}},
		secrets: newSecrets(in.Secrets),
		origins: Origins{{v1alpha1.KindPADPool, in.Pool.Name}: in.Pool.UID},
	}
	s := c.out.Snapshot
	c.poolSettings()

	profiles := c.draftProfiles()
	settle(claimants(profiles))
	c.profiles = byName(inService(c, profiles), func(p *config.Profile) string { return p.Name })

	uplinks := c.draftUplinks()
	settle(claimants(uplinks))
	s.Uplinks = inService(c, uplinks)
	c.uplinks = byName(s.Uplinks, func(u *config.Uplink) string { return u.Name })

	// These share the pool's addresses and TCP ports.
	listeners, ports, services := c.draftXOT(), c.draftPorts(), c.draftServices()
	settle(slices.Concat(claimants(listeners), claimants(ports), claimants(services)))
	c.setXOT(inService(c, listeners))
	s.Ports, s.Services = inService(c, ports), inService(c, services)

	s.Profiles = c.usedProfiles()
	s.Secrets = c.secrets.used(s, c.Previous)
	s.Meta = meta(in.Pool)
	if len(c.out.Problems[c.poolRef()]) > 0 {
		s.Generation = c.Previous.Generation
	}
	c.out.Origins = Origins{}
	for ref := range Entries(s) {
		c.out.Origins[ref] = cmp.Or(c.origins[ref], in.PreviousOrigins[ref]) // a profile can outlive its object
	}
	return c.out
}

// draft is an object on its way into the snapshot, where it will be a T.
type draft[T any] struct {
	claimant
	uid types.UID
	// next is made from the spec, and last is the form that was in service.
	// Either may be nil.
	next, last *T
}

func newDraft[T any](kind string, obj metav1.Object) *draft[T] {
	return &draft[T]{claimant: claimant{ref: Ref{kind, obj.GetName()}, created: obj.GetCreationTimestamp().Time}, uid: obj.GetUID()}
}

// claim works out what both forms need.
func (d *draft[T]) claim(claims func(*T) []claim) {
	if d.last != nil {
		d.held = claims(d.last)
	}
	if d.next != nil && len(d.problems) == 0 {
		d.want = claims(d.next)
	}
}

func claimants[T any](drafts []*draft[T]) []*claimant {
	all := make([]*claimant, len(drafts))
	for i, d := range drafts {
		all[i] = &d.claimant
	}
	return all
}

// inService records the problems of settled drafts, and returns the forms to
// run in order of name.
func inService[T any](c *compiler, drafts []*draft[T]) []T {
	slices.SortStableFunc(drafts, func(a, b *draft[T]) int { return cmp.Compare(a.ref.Name, b.ref.Name) })
	var forms []T
	for _, d := range drafts {
		c.report(d.ref, d.problems)
		form := d.last
		if d.granted {
			form = d.next
		}
		if form != nil {
			forms, c.origins[d.ref] = append(forms, *form), d.uid
		}
	}
	return forms
}

func (c *compiler) report(ref Ref, p problems) {
	if len(p) > 0 {
		c.out.Problems[ref] = append(c.out.Problems[ref], p...)
	}
}

func (c *compiler) owns(poolName v1alpha1.ObjectName) bool { return string(poolName) == c.Pool.Name }

func byName[T any](forms []T, name func(*T) string) map[string]T {
	index := make(map[string]T, len(forms))
	for i := range forms {
		index[name(&forms[i])] = forms[i]
	}
	return index
}
