package compile

import (
	"iter"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"

	"github.com/padpool/padpool/api/v1alpha1"
	"github.com/padpool/padpool/pad/config"
)

// Origins holds the UID of the object that each entry of a snapshot was made
// from. Name and generation do not tell: an object that is deleted and created
// again starts at generation 1.
type Origins map[Ref]types.UID

// Excludes reports whether the entry for ref is known to be another object's.
func (o Origins) Excludes(ref Ref, obj metav1.Object) bool {
	return o[ref] != "" && o[ref] != obj.GetUID()
}

// Entries yields all that a snapshot holds, starting with the pool.
func Entries(s *config.Snapshot) iter.Seq2[Ref, config.Meta] {
	return func(yield func(Ref, config.Meta) bool) {
		more := true
		add := func(kind string, m config.Meta) { more = more && yield(Ref{kind, m.Name}, m) }
		add(v1alpha1.KindPADPool, s.Meta)
		for i := range s.Profiles {
			add(v1alpha1.KindPADProfile, s.Profiles[i].Meta)
		}
		for i := range s.Ports {
			add(v1alpha1.KindPADPort, s.Ports[i].Meta)
		}
		for i := range s.Uplinks {
			add(v1alpha1.KindX25Uplink, s.Uplinks[i].Meta)
		}
		for i := range s.Services {
			add(v1alpha1.KindX25Service, s.Services[i].Meta)
		}
	}
}

func meta(obj metav1.Object) config.Meta {
	return config.Meta{Name: obj.GetName(), Generation: obj.GetGeneration()}
}

// madeFrom reports whether a previous form came from obj, and not from an object
// of the same name that has since been deleted.
func (c *compiler) madeFrom(form config.Meta, ref Ref, obj metav1.Object) bool {
	return form.Name == obj.GetName() && form.Generation <= obj.GetGeneration() && !c.PreviousOrigins.Excludes(ref, obj)
}
