package main

import (
	"go/ast"
	"go/constant"
	"go/types"
	"maps"

	"golang.org/x/tools/go/packages"
)

// source works out the values of expressions without running them. It follows
// constants, variables and fields that are set once, and calls to helpers.
type source struct {
	info types.Info
	// set holds each expression that a variable or field is set to.
	set   map[types.Object][]ast.Expr
	funcs map[types.Object]*ast.FuncDecl
}

// value is an expression, with the arguments of the call in which it is reached.
type value struct {
	expr ast.Expr
	args arguments
}

type arguments map[types.Object]value

func readSource(loaded []*packages.Package) *source {
	s := &source{set: map[types.Object][]ast.Expr{}, funcs: map[types.Object]*ast.FuncDecl{}}
	s.info = types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{}}
	for _, p := range loaded {
		maps.Copy(s.info.Types, p.TypesInfo.Types)
		maps.Copy(s.info.Defs, p.TypesInfo.Defs)
		maps.Copy(s.info.Uses, p.TypesInfo.Uses)
		for _, file := range p.Syntax {
			for n := range ast.Preorder(file) {
				s.note(n)
			}
		}
	}
	return s
}

func (s *source) note(n ast.Node) {
	set := func(target, to ast.Expr) {
		if v, ok := s.object(target).(*types.Var); ok {
			s.set[v] = append(s.set[v], to)
		}
	}
	switch n := n.(type) {
	case *ast.FuncDecl:
		s.funcs[s.object(n.Name)] = n
	case *ast.KeyValueExpr:
		if v, ok := s.object(n.Key).(*types.Var); ok && v.IsField() {
			set(n.Key, n.Value)
		}
	case *ast.ValueSpec:
		for i, to := range n.Values {
			set(n.Names[i], to)
		}
	case *ast.AssignStmt:
		for i, to := range n.Rhs {
			set(n.Lhs[i], to)
		}
	}
}

// object returns what e names, or nil.
func (s *source) object(e ast.Expr) types.Object {
	switch e := e.(type) {
	case *ast.Ident:
		return s.info.ObjectOf(e)
	case *ast.SelectorExpr:
		return s.info.ObjectOf(e.Sel)
	}
	return nil
}

// enter returns the body of the tree's own function that call calls, if any, and its arguments.
func (s *source) enter(call *ast.CallExpr, outer arguments) (*ast.BlockStmt, arguments) {
	var fn *ast.FuncLit
	callee := s.object(call.Fun)
	if decl := s.funcs[callee]; decl != nil {
		fn = &ast.FuncLit{Type: decl.Type, Body: decl.Body}
	} else if set := s.set[callee]; len(set) == 1 {
		fn, _ = set[0].(*ast.FuncLit)
	}
	if fn == nil {
		return nil, nil
	}
	inner, given := arguments{}, call.Args
	maps.Copy(inner, outer) // a closure sees them too
	for _, param := range fn.Type.Params.List {
		_, variadic := param.Type.(*ast.Ellipsis)
		for _, name := range param.Names {
			if variadic && !call.Ellipsis.IsValid() {
				inner[s.object(name)] = value{&ast.CompositeLit{Elts: given}, outer}
			} else if len(given) > 0 {
				inner[s.object(name)], given = value{given[0], outer}, given[1:]
			}
		}
	}
	return fn.Body, inner
}

// follow goes from a name or a call towards the expression that gives its value.
func (s *source) follow(v value) value {
	for range 32 { // definitions can go round in a circle
		obj := s.object(v.expr)
		if arg, ok := v.args[obj]; ok {
			v = arg
		} else if set := s.set[obj]; len(set) == 1 {
			v.expr = set[0]
		} else if result, ok := s.result(v); ok {
			v = result
		} else {
			break
		}
	}
	return v
}

// result returns the value of a call to a function that ends by returning one.
func (s *source) result(v value) (value, bool) {
	if call, ok := v.expr.(*ast.CallExpr); ok {
		if body, args := s.enter(call, v.args); body != nil && len(body.List) > 0 {
			if ret, ok := body.List[len(body.List)-1].(*ast.ReturnStmt); ok && len(ret.Results) == 1 {
				return value{ret.Results[0], args}, true
			}
		}
	}
	return v, false
}

// text returns a constant, or "" for a value that was left out.
func (s *source) text(v value) (text string, known bool) {
	if v.expr == nil {
		return "", true
	}
	switch c := s.info.Types[s.follow(v).expr].Value; {
	case c == nil:
		return "", false
	case c.Kind() == constant.String:
		return constant.StringVal(c), true
	default:
		return c.ExactString(), true
	}
}

func (s *source) texts(values []value) (all []string, known bool) {
	for _, v := range values {
		text, known := s.text(v)
		if !known {
			return nil, false
		}
		all = append(all, text)
	}
	return all, true
}

// list returns the items of a slice, or the keys of a map.
func (s *source) list(v value) (items []string, known bool) {
	switch v = s.follow(v); e := v.expr.(type) {
	case *ast.CompositeLit:
		var values []value
		for _, item := range e.Elts {
			if pair, ok := item.(*ast.KeyValueExpr); ok {
				item = pair.Key
			}
			values = append(values, value{item, v.args})
		}
		return s.texts(values)
	case *ast.CallExpr:
		if s.object(e.Fun) != types.Universe.Lookup("append") {
			return nil, false
		}
		var rest ast.Expr = &ast.CompositeLit{Elts: e.Args[1:]}
		if e.Ellipsis.IsValid() {
			rest = e.Args[1]
		}
		head, headKnown := s.list(value{e.Args[0], v.args})
		tail, tailKnown := s.list(value{rest, v.args})
		return append(head, tail...), headKnown && tailKnown
	}
	return nil, v.expr == nil || s.info.Types[v.expr].IsNil()
}

// fields returns those of a struct literal, by name.
func (s *source) fields(v value) (fields map[string]value, known bool) {
	v = s.follow(v)
	literal, ok := v.expr.(*ast.CompositeLit)
	if !ok {
		return nil, false
	}
	fields = map[string]value{}
	for _, e := range literal.Elts {
		if pair, ok := e.(*ast.KeyValueExpr); ok {
			fields[types.ExprString(pair.Key)] = value{pair.Value, v.args}
		}
	}
	return fields, true
}
