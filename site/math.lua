-- Set mathematics with the site's own MathJax, on the pages that have any.
-- Quarto's MathJax option would also fetch a script from elsewhere.
local has_math = false

local function as_tex(math)
  has_math = true
  local tex = math.text:gsub("&", "&amp;"):gsub("<", "&lt;"):gsub(">", "&gt;")
  local form = math.mathtype == "DisplayMath" and '<span class="math display">\\[%s\\]</span>'
    or '<span class="math inline">\\(%s\\)</span>'
  return pandoc.RawInline("html", form:format(tex))
end

local function add_script(document)
  if has_math then
    -- Quarto calls typesetMath for the preview that a cross-reference shows on hover.
    quarto.doc.include_text("in-header", ([[
<script>window.Quarto = {typesetMath: (element) => window.MathJax.typeset([element])};</script>
<script defer src="%s/mathjax/tex-chtml.js"></script>]]):format(quarto.project.offset or "."))
  end
  return document
end

return {{Math = as_tex, Pandoc = add_script}}
