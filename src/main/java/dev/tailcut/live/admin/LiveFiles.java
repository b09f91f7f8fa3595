package dev.tailcut.live.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tailcut.live.net.PageServer.Page;
import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** The files of the live page. A request can reach only those listed here, and never names a resource itself. */
final class LiveFiles {
    private static final String UPLOT = "/META-INF/resources/webjars/uplot/1.6.30/dist/";
    private static final String LIT = "/META-INF/resources/webjars/lit-html/3.3.1/";

    private static final List<String> OWN = List.of(
            "icon.svg",
            "live.css",
            "live.js",
            "answer.js",
            "backends.js",
            "charts.js",
            "forecast.js",
            "format.js",
            "kinds.js",
            "model.js",
            "notices.js",
            "view.js");
    private static final List<String> OF_LIT =
            List.of("lit-html.js", "directive.js", "directive-helpers.js", "directives/repeat.js");

    private static final Map<String, String> TYPES =
            Map.of("html", "text/html", "css", "text/css", "js", "text/javascript", "svg", "image/svg+xml");

    private static final Map<String, String> RESOURCES_BY_PATH = resourcesByPath();

    private LiveFiles() {}

    static Optional<Page> at(String path) throws IOException {
        String resource = RESOURCES_BY_PATH.get(path);
        if (resource == null) {
            return Optional.empty();
        }
        String type = TYPES.get(resource.substring(resource.lastIndexOf('.') + 1));
        try (InputStream in = Objects.requireNonNull(LiveFiles.class.getResourceAsStream(resource))) {
            return Optional.of(new Page(200, type + "; charset=utf-8", new String(in.readAllBytes(), UTF_8)));
        }
    }

    private static Map<String, String> resourcesByPath() {
        var resources = new HashMap<>(Map.of(
                "/", "live/index.html", "/uplot.js", UPLOT + "uPlot.esm.js", "/uplot.css", UPLOT + "uPlot.min.css"));
        OWN.forEach(name -> resources.put("/" + name, "live/" + name));
        OF_LIT.forEach(name -> resources.put("/lit-html/" + name, LIT + name));
        return Map.copyOf(resources);
    }
}
