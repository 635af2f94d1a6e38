package manifest

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"

	"github.com/padpool/padpool/api/v1alpha1"
)

// object is a resource or a Secret, and where it came from.
type object struct {
	metav1.Object
	source
}

func (o *object) poolName() v1alpha1.ObjectName {
	switch obj := o.Object.(type) {
	case *v1alpha1.PADPort:
		return obj.Spec.PoolName
	case *v1alpha1.X25Uplink:
		return obj.Spec.PoolName
	case *v1alpha1.X25Service:
		return obj.Spec.PoolName
	}
	return ""
}

// source places an object for error messages.
type source struct {
	doc *document
	// path leads to the object within a List.
	path       string
	kind, name string
}

func (s source) position(field string) string {
	return fmt.Sprintf("%s:%d", s.doc.file, s.doc.lineOf(s.path+"."+field))
}

func (s source) errorAt(field, message string) error {
	parts := []string{s.position(field), strings.TrimSpace(s.kind + " " + s.name), field, message}
	return errors.New(plain(strings.Join(slices.DeleteFunc(parts, func(p string) bool { return p == "" }), ": ")))
}

// plain spells out what a terminal would act on, or would not show.
func plain(text string) string {
	var b strings.Builder
	for _, r := range text {
		if strconv.IsPrint(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}

const (
	// Errors can be far longer than the text that causes them, so they are bounded too.
	maxErrors    = 1000
	maxErrorText = 1 << 20
	// maxListPath allows for Lists some twenty deep.
	maxListPath = 200
)

// reader collects objects, and goes on after an error so that one run shows all.
type reader struct {
	objects   []*object
	errs      []error
	errorText int
	budget    budget
	stopped   bool
}

func readObjects(paths []string) ([]*object, error) {
	var r reader
	for _, path := range paths {
		files, err := listFiles(path)
		if err != nil {
			r.fail(path, err)
		}
		for _, f := range files {
			if r.stopped {
				break
			}
			if data, err := f.read(); err != nil {
				r.fail(f.name, err)
			} else {
				r.addFile(f.name, data)
			}
		}
	}
	return r.objects, errors.Join(r.errs...)
}

func (r *reader) fail(file string, err error) {
	if r.stopped {
		return
	}
	r.errs, r.stopped = append(r.errs, err), errors.Is(err, errTooBig)
	if r.errorText += len(err.Error()); len(r.errs) >= maxErrors || r.errorText >= maxErrorText {
		r.errs, r.stopped = append(r.errs, fmt.Errorf("%s: too many problems; the rest was not read", file)), true
	}
}

func (r *reader) failAt(src source, field, message string) {
	if !r.stopped {
		r.fail(src.doc.file, src.errorAt(field, message))
	}
}

func (r *reader) addFile(name string, data []byte) {
	text, err := decodeText(name, data)
	if err == nil {
		err = r.budget.addText(name, text)
	}
	if err != nil {
		r.fail(name, err)
		return
	}
	for _, doc := range splitDocuments(name, text) {
		if r.stopped {
			return
		}
		if value, err := doc.parse(&r.budget); err != nil {
			r.fail(name, err)
		} else if value != nil {
			r.add(source{doc: doc}, value)
		}
	}
}

func (r *reader) add(src source, value any) {
	fail := func(field, format string, args ...any) { r.failAt(src, field, fmt.Sprintf(format, args...)) }
	content, ok := value.(map[string]any)
	if !ok {
		fail("", "this is not a Kubernetes object; give it apiVersion, kind and metadata, and put --- between objects")
		return
	}
	u := unstructured.Unstructured{Object: content}
	src.kind, src.name = u.GetKind(), u.GetName()
	apiVersion, ours := u.GetAPIVersion(), v1alpha1.GroupVersion.String()
	_, known := schemas()[src.kind]

	switch {
	case len(src.path) > maxListPath:
		fail("", "this is in too many Lists; put it in one")
	case apiVersion == "":
		fail("apiVersion", "is required; padpool's resources have %s", ours)
	case src.kind == "":
		fail("kind", "is required; padpool's are %s", kindNames())
	case (apiVersion == "v1" || apiVersion == ours) && strings.HasSuffix(src.kind, "List"):
		items, ok := content["items"].([]any)
		if !ok {
			fail("items", "must be a list of objects")
		}
		for i, item := range items {
			if r.stopped {
				return
			}
			r.add(source{doc: src.doc, path: fmt.Sprintf("%s.items[%d]", src.path, i)}, item)
		}
	case apiVersion == "v1" && src.kind == kindSecret:
		r.admit(src, content, admitSecret)
	case apiVersion == ours && known:
		r.admit(src, content, schemas()[src.kind]().admit)
	case apiVersion == ours:
		fail("kind", "must be one of %s", kindNames())
	case u.GroupVersionKind().Group == v1alpha1.GroupVersion.Group,
		known && (u.GroupVersionKind().Group == "" || strings.Contains(strings.ToLower(apiVersion), "padpool")):
		// To pass over a slip as another group's would silently lose the object.
		fail("apiVersion", "must be %s", ours)
	}
}

func (r *reader) admit(src source, content map[string]any, admit func(map[string]any) (metav1.Object, []fault)) {
	obj, faults := admit(content)
	for _, f := range faults {
		r.failAt(src, f.field, f.message)
	}
	if len(faults) == 0 {
		r.objects = append(r.objects, &object{obj, src})
	}
}

func kindNames() string { return strings.Join(slices.Sorted(maps.Keys(schemas())), ", ") }
