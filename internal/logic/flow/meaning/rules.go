package meaning

// verdict is a flaw, with the safe value that a Bypass bypasses and the plain one that is to blame.
type verdict struct {
	flaw            Flaw
	victim, culprit *leaf
}

// judgeRigid allows no plain value at all.
func (z *normalizer) judgeRigid(f diagram, flaw Flaw) verdict {
	if !z.has(f, plain) {
		return verdict{}
	}
	return verdict{flaw: flaw, culprit: z.owner(z.support(f, plain)[0])}
}

// judgeSwitch grants the plain values one after the other. The one with which the flaw goes is to blame.
func (z *normalizer) judgeSwitch(f diagram) verdict {
	v := z.flawOf(f)
	if v.flaw == sound {
		return v
	}
	for _, l := range z.owners(f, plain) {
		f, v.culprit = z.exists(f, l.span()), l
		rest := z.flawOf(f)
		if rest.flaw == sound {
			break
		}
		v = rest
	}
	return v
}

func (z *normalizer) owners(f diagram, c class) (leaves []*leaf) {
	for _, n := range z.support(f, c) {
		if l := z.owner(n); len(leaves) == 0 || leaves[len(leaves)-1] != l {
			leaves = append(leaves, l)
		}
	}
	return leaves
}

// flawOf holds a BOOL to the three rules. permitted is when the safe values let some plain ones switch it on.
func (z *normalizer) flawOf(f diagram) verdict {
	if !z.has(f, plain) {
		return verdict{}
	}
	const safes = safe | safeNumber
	permitted := z.exists(f, every(plain))
	if z.and(z.forAll(permitted, every(safes)), z.not(z.forAll(f, every(safes|plain)))) != no {
		return verdict{flaw: Alone}
	}
	if f == z.and(permitted, z.exists(f, every(safes))) {
		// It is a safe part AND a plain part, as most logic is.
		return verdict{}
	}
	if victim := z.bypassed(f, permitted); victim != nil {
		return verdict{flaw: Bypass, victim: victim}
	}
	// One setting of the plain values must give all that is permitted.
	best := z.or(f, z.not(permitted))
	if z.exists(z.forAll(best, every(safes)), every(plain)) == yes {
		return verdict{}
	}
	// It may depend on what permits nothing, as a button that toggles depends on the old value.
	for _, l := range z.owners(permitted, safes) {
		best = z.forAll(best, l.span())
	}
	if z.exists(best, every(plain)) != yes {
		return verdict{flaw: Choice}
	}
	return verdict{}
}

// bypassed returns a safe value that some way to switch f on needs, but that other plain values would do without.
func (z *normalizer) bypassed(f, permitted diagram) *leaf {
	ways := z.ways(f)
	longer := z.without(ways, z.ways(permitted))
	for _, l := range z.owners(longer, safe) {
		needing := z.without(longer, z.implying(longer, z.forAll(f, l.span())))
		if needless := z.implying(needing, z.forAll(permitted, l.span())); needless != no && !z.sealsIn(l, needless) {
			return l
		}
	}
	for _, l := range z.owners(f, safeNumber) {
		// A limit must not move. The values of an enumeration are modes, of which only all together are bypassed.
		tried, with, without := z.quantify(opUnion, ways, l.span()), permitted, f
		if l.origin.t.Data.Enum != nil {
			tried, with, without = ways, z.forAll(permitted, l.span()), z.forAll(f, l.span())
		}
		if z.without(z.implying(tried, with), z.implying(tried, without)) != no {
			return l
		}
	}
	return nil
}

// sealsIn reports whether, in each of the ways, plain values could just as well give a variable the old value that the way asks of it.
func (z *normalizer) sealsIn(old *leaf, ways diagram) bool {
	if old.next == nil {
		return false
	}
	next, was := z.of(old.next), z.variable(old, 0)
	reachable := func(value diagram) diagram { return z.forAll(z.exists(value, every(plain)), old.span()) }
	return z.implying(ways, z.ifElse(was, reachable(next), reachable(z.not(next)))) == ways
}
