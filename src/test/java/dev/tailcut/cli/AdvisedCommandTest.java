package dev.tailcut.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.tailcut.files.keys.Key;
import dev.tailcut.files.yaml.ConfigFiles;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.live.server.Server;
import dev.tailcut.offline.verdict.Site;
import dev.tailcut.offline.verdict.Site.Cause;
import dev.tailcut.offline.verdict.Site.Service;
import dev.tailcut.offline.verdict.Site.Traffic;
import dev.tailcut.offline.verdict.Site.Urls;
import dev.tailcut.offline.verdict.SiteLog;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;
import picocli.CommandLine.Model.CommandSpec;

/** Runs the command that {@code plan} prints, in front of servers that have the addresses in the log. */
@Isolated
class AdvisedCommandTest {
    /** The first copy of a request for this is never answered. */
    private static final String STRAGGLER = "/item/9999";

    private static final int PAGES = 10;

    private final HttpClient client =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    /** By the names that the made-up log gives them. */
    private final Map<String, HttpServer> backends = new HashMap<>();
    /** For each target, the backends that got a first copy of a request for it. */
    private final Map<String, Set<String>> homes = new ConcurrentHashMap<>();

    private final Set<String> seen = ConcurrentHashMap.newKeySet();
    private int sent;

    @TempDir
    Path directory;

    @AfterEach
    void stop() {
        backends.values().forEach(backend -> backend.stop(0));
    }

    @Test
    void aMixedLogsCommandServesTheServiceThatGainsAndNoOther() throws Exception {
        var site = new Site(
                1,
                Traffic.USUAL,
                new Service("reports", 2, 2, 0.2, Cause.NONE),
                new Service("shop", 1, 3, 0.02, Cause.LUCK));

        cutsAStraggler(command(log(site)), "GET");

        assertThat(homes.values().stream().flatMap(Set::stream)).allMatch(name -> name.startsWith("198.51.100.2"));
    }

    @Test
    void oneAddressGetsTheSecondCopyToo() throws Exception {
        cutsAStraggler(command(log(new Site(1, Traffic.USUAL, new Service("shop", 1, 1, 0.02, Cause.LUCK)))), "GET");

        assertThat(backends).hasSize(1);
    }

    @Test
    void eachUrlStaysWithOneBackend() throws Exception {
        cutsAStraggler(command(log(Site.of(Cause.LUCK, Traffic.USUAL.byHash()))), "GET");

        // A copy may now and then overtake its first, and a backend that holds stragglers may be passed over.
        assertThat(homes.values()).filteredOn(home -> home.size() == 1).hasSizeGreaterThanOrEqualTo(PAGES / 2);
        assertThat(new HashSet<>(homes.values())).hasSizeGreaterThan(1);
    }

    @Test
    void postsAreCopiedUnderTheAdvisedRoutes() throws Exception {
        Path log = log(Site.of(Cause.LUCK, Traffic.USUAL.asking("POST", Urls.PATH)));
        String advised =
                Cli.json("plan", log).at("/verdict/with_posts/configuration").asText();
        Path config = Files.writeString(directory.resolve("tailcut.yaml"), advised);

        cutsAStraggler(
                Cli.json("plan", log, "--config", config).at("/verdict/command").asText(), "POST");
    }

    private static String command(Path log) throws IOException {
        return Cli.json("plan", log).at("/verdict/command").asText();
    }

    /** Writes the site's log, with a server on loopback in place of each backend. */
    private Path log(Site site) throws IOException {
        String log = Pattern.compile("198\\.51\\.100\\.\\d+:8000")
                .matcher(SiteLog.json().of(site))
                .replaceAll(name -> "127.0.0.1:"
                        + backends.computeIfAbsent(name.group(), this::backend)
                                .getAddress()
                                .getPort());
        return Files.writeString(directory.resolve("access.log"), log);
    }

    private HttpServer backend(String name) {
        try {
            HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
            server.createContext("/item/", exchange -> answer(name, exchange));
            server.start();
            return server;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void answer(String backend, HttpExchange exchange) throws IOException {
        String target = exchange.getRequestURI().toString();
        if (seen.add(exchange.getRequestHeaders().getFirst("Number"))) {
            homes.computeIfAbsent(target, first -> ConcurrentHashMap.newKeySet())
                    .add(backend);
            if (target.equals(STRAGGLER)) {
                return;
            }
        }
        exchange.sendResponseHeaders(200, -1);
        exchange.close();
    }

    /** Runs the command on free ports of its own. A straggler is answered only if it gets a second copy. */
    private void cutsAStraggler(String command, String method) throws Exception {
        CommandSpec serve = Main.commandLine()
                .parseArgs(command.replaceFirst("^tailcut ", "").split(" "))
                .subcommand()
                .commandSpec();
        Setting flags = Flags.given(serve, List.of(Key.values()))
                .with("listen", Setting.of("", "127.0.0.1:0"))
                .with("admin", Setting.of("", "127.0.0.1:0"));
        var files = new ConfigFiles(Map.of());
        Path config = serve.findOption("--config").getValue();
        Setting file = config == null ? flags : files.configuration(config);
        try (var server = new Server(ServeConfig.read(file, flags, files, Assertions::fail))) {
            // The hedge begins a moment after the start, and needs other requests to earn its budget.
            var stragglers = new ArrayList<CompletableFuture<Integer>>();
            await().atMost(Duration.ofSeconds(30)).until(() -> {
                for (int i = 0; i < 3 * PAGES; i++) {
                    assertThat(send(server, method, "/item/" + (1_000 + i % PAGES))
                                    .join())
                            .isEqualTo(200);
                }
                stragglers.add(send(server, method, STRAGGLER));
                return stragglers.stream().anyMatch(answer -> answer.getNow(0) == 200);
            });
        }
    }

    private CompletableFuture<Integer> send(Server server, String method, String target) {
        var request = HttpRequest.newBuilder(URI.create(
                        "http://127.0.0.1:" + server.addresses().get(0).getPort() + target))
                .method(method, HttpRequest.BodyPublishers.noBody())
                .header("Number", String.valueOf(sent++));
        return client.sendAsync(request.build(), HttpResponse.BodyHandlers.discarding())
                .thenApply(HttpResponse::statusCode);
    }
}
