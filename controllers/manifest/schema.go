package manifest

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"sync"

	"k8s.io/apiextensions-apiserver/pkg/apis/apiextensions"
	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	structural "k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/cel"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/defaulting"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/listtype"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/objectmeta"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/pruning"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/validation"
	metavalidation "k8s.io/apimachinery/pkg/api/validation"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/util/validation/field"
	celconfig "k8s.io/apiserver/pkg/apis/cel"
	"sigs.k8s.io/yaml"

	"github.com/padpool/padpool/api/v1alpha1"
	"github.com/padpool/padpool/config/crd"
)

// schema admits the objects of one kind.
type schema struct {
	structure *structural.Structural
	openAPI   validation.SchemaValidator
	rules     *cel.Validator
	empty     runtime.Object
}

// schemas holds the schema of each kind, which is compiled on first use.
var schemas = sync.OnceValue(func() map[string]func() *schema {
	types := runtime.NewScheme()
	mustNotFail(v1alpha1.AddToScheme(types))
	all := map[string]func() *schema{}
	for _, name := range must(fs.Glob(crd.Files, "*")) {
		var definition apiextensionsv1.CustomResourceDefinition
		mustNotFail(yaml.Unmarshal(must(crd.Files.ReadFile(name)), &definition))
		kind := definition.Spec.Names.Kind
		all[kind] = sync.OnceValue(func() *schema {
			return newSchema(definition.Spec.Versions[0].Schema.OpenAPIV3Schema, must(types.New(v1alpha1.GroupVersion.WithKind(kind))))
		})
	}
	return all
})

func newSchema(v1 *apiextensionsv1.JSONSchemaProps, empty runtime.Object) *schema {
	var props apiextensions.JSONSchemaProps
	mustNotFail(apiextensionsv1.Convert_v1_JSONSchemaProps_To_apiextensions_JSONSchemaProps(v1, &props, nil))
	openAPI, _, err := validation.NewSchemaValidator(&props)
	mustNotFail(err)
	structure := must(structural.NewStructural(&props))
	return &schema{structure, openAPI, cel.NewValidator(structure, true, celconfig.PerCallLimit), empty}
}

// mustNotFail is for errors that depend only on what is built into the program.
func mustNotFail(err error) {
	if err != nil {
		panic(fmt.Sprintf("manifest: the built-in CRDs are faulty: %v", err))
	}
}

func must[T any](value T, err error) T {
	mustNotFail(err)
	return value
}

// admit takes the steps that an API server does to create an object with strict
// field validation, in the same order.
func (s *schema) admit(content map[string]any) (metav1.Object, []fault) {
	delete(content, "status")
	faults := admitMetadata(content)
	for _, path := range pruning.PruneWithOptions(content, s.structure, true, structural.UnknownFieldPathOptions{TrackUnknownFieldPaths: true}) {
		faults = append(faults, unknownField(s.structure, path))
	}
	if faults = append(faults, tooLong(s.structure, nil, content)...); len(faults) > 0 {
		return nil, faults
	}
	defaulting.PruneNonNullableNullsWithoutDefaults(content, s.structure)
	defaulting.Default(content, s.structure)

	errs := slices.Concat(
		validation.ValidateCustomResource(nil, content, s.openAPI),
		listtype.ValidateListSetsAndMaps(nil, s.structure, content),
	)
	if len(errs) == 0 { // the rules rely on the types and the required fields
		errs, _ = s.rules.Validate(context.Background(), nil, s.structure, content, nil, celconfig.RuntimeCELCostBudget)
	}
	if len(errs) > 0 {
		return nil, explain(s.structure, errs)
	}

	obj := s.empty.DeepCopyObject()
	if err := runtime.DefaultUnstructuredConverter.FromUnstructured(content, obj); err != nil {
		return nil, []fault{{"spec", err.Error()}}
	}
	return obj.(metav1.Object), nil
}

// tooLong finds the lists and maps that are past their limits. The validator
// would go through them all the same, in time that grows with the square of
// their faults.
func tooLong(s *structural.Structural, path *field.Path, value any) (faults []fault) {
	limits := cmp.Or(s.ValueValidation, &structural.ValueValidation{})
	switch value := value.(type) {
	case []any:
		if most := limits.MaxItems; most != nil && int64(len(value)) > *most {
			return []fault{{path.String(), fmt.Sprintf("must have at most %d items", *most)}}
		}
		for i := 0; s.Items != nil && i < len(value); i++ {
			faults = append(faults, tooLong(s.Items, path.Index(i), value[i])...)
		}
	case map[string]any:
		if most := limits.MaxProperties; most != nil && int64(len(value)) > *most {
			return []fault{{path.String(), fmt.Sprintf("must have at most %d items", *most)}}
		}
		for _, name := range slices.Sorted(maps.Keys(value)) {
			faults = append(faults, tooLong(schemaAt(s, []string{name}), path.Child(name), value[name])...)
		}
	}
	return faults
}

// admitMetadata checks the metadata that people write, and drops what a cluster
// adds, so that a copy saved from one means the same as the original.
func admitMetadata(content map[string]any) []fault {
	given, _, unknown, err := objectmeta.GetObjectMetaWithOptions(content, objectmeta.ObjectMetaOptions{ReturnUnknownFieldPaths: true})
	if err != nil {
		return []fault{{"metadata", `names, labels and annotations must be text; put a value such as "true" or "10" in quotes`}}
	}
	var faults []fault
	for _, path := range unknown {
		faults = append(faults, fault{path, "is not a known field; metadata has name, namespace, labels and annotations"})
	}
	if given == nil || given.Name == "" {
		return append(faults, fault{"metadata.name", "is required"})
	}
	meta := &metav1.ObjectMeta{Name: given.Name, Namespace: given.Namespace, Labels: given.Labels, Annotations: given.Annotations}
	for _, e := range metavalidation.ValidateObjectMeta(meta, meta.Namespace != "", metavalidation.NameIsDNSSubdomain, field.NewPath("metadata")) {
		faults = append(faults, fault{e.Field, e.ErrorBody()})
	}
	if err := objectmeta.SetObjectMeta(content, meta); err != nil {
		faults = append(faults, fault{"metadata", err.Error()})
	}
	return faults
}
