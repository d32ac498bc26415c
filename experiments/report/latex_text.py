"""Any text as LaTeX that compiles without further packages."""

import unicodedata
import warnings

from usea.shared.checks import InputWarning

GREEK = {
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "varepsilon", "ϵ": "epsilon", "ζ": "zeta", "η": "eta",
    "θ": "theta", "ϑ": "vartheta", "ι": "iota", "κ": "kappa", "λ": "lambda", "μ": "mu", "µ": "mu", "ν": "nu",
    "ξ": "xi", "π": "pi", "ρ": "rho", "σ": "sigma", "ς": "varsigma", "τ": "tau", "υ": "upsilon", "φ": "varphi",
    "ϕ": "phi", "χ": "chi", "ψ": "psi", "ω": "omega", "Γ": "Gamma", "Δ": "Delta", "Θ": "Theta", "Λ": "Lambda",
    "Ξ": "Xi", "Π": "Pi", "Σ": "Sigma", "Υ": "Upsilon", "Φ": "Phi", "Ψ": "Psi", "Ω": "Omega",
}  # fmt: skip
SYMBOLS = {
    "≈": "approx", "×": "times", "±": "pm", "≤": "le", "≥": "ge", "≠": "ne", "∞": "infty", "→": "to", "·": "cdot",
    "√": "surd", "∇": "nabla", "∂": "partial", "ℓ": "ell",
}  # fmt: skip
ESCAPES = {
    **{char: "\\" + char for char in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}"},
    **{"†": r"\dag{}", "‡": r"\ddag{}", "–": "--", "—": "---", "−": "$-$", "’": "'", "°": r"$^\circ$"},
    **{char: f"$\\{command}$" for char, command in (GREEK | SYMBOLS).items()},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),  # Greek letters that LaTeX sets as Latin ones
    **{char: f"$^{digit}$" for digit, char in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{char: f"$_{digit}$" for digit, char in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}


def escaped(text: str) -> str:
    return "".join(map(_escape, unicodedata.normalize("NFC", text)))


def _escape(char: str) -> str:
    if char in ESCAPES:
        return ESCAPES[char]
    latin = unicodedata.normalize("NFD", char)[0].isascii() and char < "\u0100"
    if char.isprintable() and (latin or char == "ß"):
        return char
    code = f"U+{ord(char):04X}"
    warnings.warn(f"plain LaTeX cannot set {char!r}, so the .tex files have {code} for it", InputWarning, stacklevel=1)
    return code
