package main

import (
	"fmt"
	"go/constant"
	"go/format"
	"go/types"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"
)

// stubs returns each public package as Go declarations with no bodies. Unlike
// export data, these can be read in a review and by any later toolchain.
func (t *tree) stubs() (map[string][]byte, error) {
	loaded, err := t.packages()
	if err != nil {
		return nil, err
	}
	stubs, aliases := map[string][]byte{}, map[types.Object]types.Object{}
	for p := range packages.Postorder(loaded) {
		if !slices.Contains(loaded, p) || p.Name == "main" || isInternal(p.Types) || len(p.Syntax) == 0 {
			continue
		}
		s := &stub{pkg: p.Types, aliases: aliases, named: map[string]*types.Package{}, imports: map[string]string{}, sealing: map[string]bool{}}
		if stubs[p.PkgPath], err = s.write(); err != nil {
			return nil, fmt.Errorf("%s: %w", p.PkgPath, err)
		}
	}
	return stubs, nil
}

func isInternal(p *types.Package) bool {
	return slices.Contains(strings.Split(p.Path(), "/"), "internal")
}

// stub writes one package. Internal types that it exposes become its own: they
// are part of its API, and moving a type behind an alias breaks no caller.
type stub struct {
	pkg *types.Package
	// aliases maps an internal type to the first exported alias of it.
	aliases map[types.Object]types.Object
	// sealing names the unexported methods of exported interfaces.
	sealing map[string]bool

	queue   []types.Object
	named   map[string]*types.Package // by path
	imports map[string]string         // paths, by name
}

func (s *stub) write() ([]byte, error) {
	for _, name := range s.pkg.Scope().Names() {
		if obj := s.pkg.Scope().Lookup(name); obj.Exported() {
			s.export(obj)
		}
	}
	var body []string
	for len(body) < len(s.queue) { // a declaration may add to the queue
		body = append(body, s.declare(s.queue[len(body)]))
	}
	head := []string{"package " + s.pkg.Name()}
	for _, name := range sortedKeys(s.imports) {
		head = append(head, fmt.Sprintf("import %s %q", name, s.imports[name]))
	}
	return format.Source([]byte(strings.Join(slices.Concat(head, body), "\n")))
}

func (s *stub) export(obj types.Object) {
	if name, ok := obj.(*types.TypeName); ok {
		named, ok := types.Unalias(name.Type()).(*types.Named)
		if ok && named.TypeArgs() == nil && named.Obj().Pkg() != nil && isInternal(named.Obj().Pkg()) && s.aliases[named.Obj()] == nil {
			s.aliases[named.Obj()], obj = obj, named.Obj()
		}
		if iface, ok := name.Type().Underlying().(*types.Interface); ok {
			for m := range iface.Methods() {
				s.sealing[m.Name()] = !m.Exported()
			}
		}
	}
	s.queue = append(s.queue, obj)
}

func (s *stub) declare(obj types.Object) string {
	switch obj := obj.(type) {
	case *types.Const:
		return s.constant(obj)
	case *types.Var:
		return "var " + obj.Name() + " " + s.typeString(obj.Type())
	case *types.Func:
		text := "func " + s.signature(obj)
		if obj.Signature().TypeParams() != nil {
			text += " {}" // the type checker demands a body of these
		}
		return text
	}
	if alias, ok := obj.Type().(*types.Alias); ok {
		return "type " + s.typeString(alias) + " = " + s.typeString(alias.Rhs())
	}
	named := obj.Type().(*types.Named)
	lines := []string{"type " + s.typeString(named) + " " + s.underlying(named)}
	for m := range named.Methods() {
		if m.Exported() || s.sealing[m.Name()] {
			lines = append(lines, "func ("+s.typeString(m.Signature().Recv().Type())+") "+s.signature(m))
		}
	}
	return strings.Join(lines, "\n")
}

func (s *stub) signature(f *types.Func) string {
	return f.Name() + strings.TrimPrefix(s.typeString(f.Type()), "func")
}

func (s *stub) constant(c *types.Const) string {
	kind, value := " "+s.typeString(c.Type()), c.Val().ExactString()
	if strings.HasPrefix(kind, " untyped ") {
		kind = ""
	}
	if c.Val().Kind() == constant.Float {
		f, _ := constant.Float64Val(c.Val())
		value = strconv.FormatFloat(f, 'e', -1, 64)
	} else if c.Type() == types.Typ[types.UntypedRune] {
		value = `'\x00' + ` + value
	}
	return "const " + c.Name() + kind + " = " + value
}

// underlying keeps, of a struct's private fields, only whether they can be compared.
func (s *stub) underlying(named *types.Named) string {
	st, ok := named.Underlying().(*types.Struct)
	if !ok {
		return s.typeString(named.Underlying())
	}
	var fields, private string
	for f := range st.Fields() {
		switch {
		case f.Embedded():
			fields += s.typeString(f.Type()) + "\n"
		case f.Exported():
			fields += f.Name() + " " + s.typeString(f.Type()) + "\n"
		case !types.Comparable(f.Type()):
			private = "_ func()\n"
		}
	}
	return "struct {\n" + fields + private + "}"
}

var qualified = regexp.MustCompile(`«([^»]+)»\.(\w+)`)

// typeString spells a type as the stub names it. A qualifier can change only
// the package, so this one leaves a mark by which to change the whole name.
func (s *stub) typeString(t types.Type) string {
	marked := types.TypeString(t, func(p *types.Package) string {
		s.named[p.Path()] = p
		return "«" + p.Path() + "»"
	})
	return qualified.ReplaceAllStringFunc(marked, func(match string) string {
		m := qualified.FindStringSubmatch(match)
		return s.name(s.named[m[1]].Scope().Lookup(m[2]))
	})
}

// name returns what the stub calls a type, and sees that it is declared or imported.
func (s *stub) name(obj types.Object) string {
	public, aliased := s.aliases[obj]
	if !aliased {
		public = obj
	}
	if public.Pkg() != s.pkg && public.Exported() && !isInternal(public.Pkg()) {
		return s.importName(public.Pkg()) + "." + public.Name()
	}
	if !slices.Contains(s.queue, obj) {
		s.queue = append(s.queue, obj)
	}
	if public.Pkg() == s.pkg {
		return public.Name()
	}
	return obj.Pkg().Name() + "_" + obj.Name()
}

func (s *stub) importName(p *types.Package) string {
	name := p.Name()
	for s.imports[name] != "" && s.imports[name] != p.Path() {
		name += "_"
	}
	s.imports[name] = p.Path()
	return name
}
