"""Models 1 and 2 and the diagonal model, whose every step is SQL.

All three explain each word f_i by one given word e_j, or by NULL (j = 0):

    p(f | e) = product over i of  sum over j of  q(j | i, l, m) * t(f_i | e_j)

and differ only in q. Model 1's is uniform (sql/model1), Model 2's is a table (sql/model2), and the
diagonal model's is a formula with one parameter, the tension (sql/diagonal).
"""
