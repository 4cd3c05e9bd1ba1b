"""Ordinary code, as a user would write it for any kind of number."""


def gauss_jordan(A):
    n = len(A)
    rows = [[*row, *(int(i == j) for j in range(n))] for i, row in enumerate(A)]
    for k in range(n):
        best = max(range(k, n), key=lambda i: abs(rows[i][k]))
        rows[k], rows[best] = rows[best], rows[k]
        rows[k] = [x / rows[k][k] for x in rows[k]]
        rows = [
            row if row is rows[k] else [x - row[k] * y for x, y in zip(row, rows[k], strict=True)]
            for row in rows
        ]
    return [row[n:] for row in rows]
