"""The n-gram language model: p(e) is the product of each word's p(w | the words h before it).

Kneser-Ney:  p(w | h) = (adjusted count - discount) / total(h) + backoff(h) * p(w | shorter h)
Add-alpha:   p(w | h) = (count + alpha) / (total(h) + alpha * |V|)
"""
