package expr

var Truth = truth

func (s *Scope) Graph() *Graph { return s.graph }
