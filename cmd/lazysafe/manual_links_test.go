package main

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

var (
	codeBlock = regexp.MustCompile("(?ms)^```.*?^```")
	codeSpan  = regexp.MustCompile("`[^`]*`")
	linkEnd   = regexp.MustCompile(`\]\(([^)\s]+)[^)]*\)`)
	hasScheme = regexp.MustCompile(`^[a-z]+:`)
	pageTitle = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInSlug = regexp.MustCompile(`[^\pL\pN_ -]`)
)

// prose returns a page without its blocks of code.
func prose(files fs.FS, page string) (string, error) {
	data, err := fs.ReadFile(files, page)
	return codeBlock.ReplaceAllString(strings.ReplaceAll(string(data), "\r", ""), ""), err
}

// anchors returns the names that GitHub gives to the headings of a text.
func anchors(text string) (all []string) {
	seen := map[string]int{}
	for _, title := range pageTitle.FindAllStringSubmatch(text, -1) {
		slug := strings.ReplaceAll(notInSlug.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-")
		seen[slug]++
		if seen[slug] > 1 {
			slug = fmt.Sprint(slug, "-", seen[slug]-1)
		}
		all = append(all, slug)
	}
	return all
}

// brokenLinks returns the relative links of a page that lead to no file, or to no heading in it.
func brokenLinks(t *testing.T, files fs.FS, page string) (broken []string) {
	text, err := prose(files, page)
	must(t, err)
	for _, link := range linkEnd.FindAllStringSubmatch(codeSpan.ReplaceAllString(text, ""), -1) {
		if !hasScheme.MatchString(link[1]) && !resolves(files, page, link[1]) {
			broken = append(broken, link[1])
		}
	}
	return broken
}

func resolves(files fs.FS, page, link string) bool {
	file, anchor, _ := strings.Cut(link, "#")
	if file != "" {
		page = path.Join(path.Dir(page), file)
	}
	if anchor == "" {
		_, err := fs.Stat(files, page)
		return err == nil
	}
	text, err := prose(files, page)
	return err == nil && slices.Contains(anchors(text), anchor)
}

func TestBrokenLinks(t *testing.T) {
	files := fstest.MapFS{
		"b.md": {Data: []byte("# What `x` isn't\n## Twice\n## Twice\n```sh\n# comment\n```\n")},
		"docs/a.md": {Data: []byte("# Here\n[a](#here) [b](../b.md#what-x-isnt) [c](../b.md#twice-1) [d](https://toml.io) `f[i](x)`\n" +
			"![e](b.md) [f](#there) [g](../b.md#comment)\n")},
	}
	want := []string{"b.md", "#there", "../b.md#comment"}
	if got := brokenLinks(t, files, "docs/a.md"); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheManualsLinksResolve(t *testing.T) {
	repo, pages := os.DirFS(repoRoot), []string{"README.md"}
	must(t, fs.WalkDir(repo, "docs", func(name string, _ fs.DirEntry, err error) error {
		if path.Ext(name) == ".md" {
			pages = append(pages, name)
		}
		return err
	}))
	for _, page := range pages {
		for _, link := range brokenLinks(t, repo, page) {
			t.Errorf("%s: the link %s leads nowhere", page, link)
		}
	}
}
