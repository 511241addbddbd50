"""Models 3, 4 and 5 (Brown et al. 1993). search.py has the E-step, and sql/ibm345 the M-step.

Each given word e_j has a fertility phi_j and produces that many words, its cept. NULL then adds
phi_0 more. All three models share

    C(m - phi_0, phi_0) p0^(m - 2 phi_0) p1^phi_0  *  product of n(phi_j | e_j)  *  product of t

and differ in how a cept's words are placed, in increasing order of position i:

Model 3: phi_j! times, for each word, d(i - the position that faces j), normalised over 1..m.
Model 4: the first by d1(i - centre of the last cept | class of that cept's e, class of f_i),
         each later one by d>1(i - position of the one before | class of f_i).
Model 5: as Model 4, but counting vacant positions only, normalised over those that leave room for
         the rest of the cept, and without the class of e.
"""
