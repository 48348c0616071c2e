package domain

import "github.com/lazysafe/lazysafe/abstraction"

func (s *Set) Axes() []abstraction.Axis { return s.axes }

func (s *Set) SetPatience(steps int) { s.patience = steps }
