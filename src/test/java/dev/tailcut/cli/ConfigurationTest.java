package dev.tailcut.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.files.keys.Key;
import dev.tailcut.files.yaml.ConfigFiles;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.live.control.ControlSettings;
import dev.tailcut.live.proxy.TestTls;
import dev.tailcut.live.proxy.backend.Origin;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class ConfigurationTest {
    private static final String BACKENDS = "backends: [http://127.0.0.1:1]\n";

    @TempDir
    Path directory;

    @Test
    void theExampleIsValidInAnyEncoding() throws IOException {
        String text = Files.readString(Path.of("examples/tailcut.yaml")).replace("\n", "\r\n");
        Path wide = Files.writeString(directory.resolve("c.yaml"), text, StandardCharsets.UTF_16);

        assertThat(Cli.run("check", wide).succeeded()).contains("is valid: 4 backends, plan chosen for p99");
    }

    @Test
    void serveTakesItsFileWithOrWithoutTheFlag() throws IOException {
        Path file = Files.writeString(directory.resolve("c.yaml"), "slot: 1");

        assertThat(Cli.run("serve", file).refused()).contains("c.yaml:1: slot: unknown key");
        assertThat(Cli.run("serve", file, "-c", file).refused()).contains("given twice");
        assertThat(Cli.run("serve", "--backend", "http://a:1", "http://b:2").refused())
                .contains("give each backend its own --backend");
    }

    @ParameterizedTest
    @EnumSource(Key.class)
    void everyKeyIsAFlagAndIsDocumented(Key key) throws IOException {
        assertThat(Cli.run("serve", "--help").succeeded()).contains(key.flag());
        assertThat(Path.of("docs/configuration.md")).content().contains("`" + key.word() + "`");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '>', quoteCharacter = '`', textBlock = """
            read-timeout-ms: 4 > unknown key; did you mean 'head-timeout'? See docs/configuration.md
            maximum-conns: 4 > unknown key; the nearest are max-connections,
            "?": 1 > unknown key; use one of listen, admin,
            slot: 4 > c.yaml:2: slot: unknown key; did you mean 'slots'?
            max_replicas: 4 > did you mean 'max-replicas'?
            slots: 0 > c.yaml:2: slots: expected auto or a whole number from 1 to 100000, but found '0'
            slots: > but found nothing
            timeout: 30 > expected a duration such as 250ms or 2s, but found '30'
            listen: 8080 > expected HOST:PORT
            listen: 127.0.0.1:99999 > expected HOST:PORT
            admin: 127.0.0.1:8080 > the same address
            groups: maybe > expected true or false
            replicas: many > expected auto or a whole number
            policy: "a\\nb" > unknown value 'a?b'
            policy: partial-fork/fork: 2/replicas: 3 > raise fork or lower replicas
            policy: hedge/solver: exact > no exact solver for hedge
            """)
    void aBadKeyIsNamedWithItsLine(String lines, String message) throws IOException {
        assertThat(check(BACKENDS + lines.replace('/', '\n')).refused()).contains(message);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '>', textBlock = """
            backends: [] > the list is empty
            backends: http://a:1 > expected a list of URLs
            backends: [http://a:1/app] > backends[0]: a backend takes no path
            backends: ["a:1,b:2"] > give one backend at a time
            backends: [unix:/a.sock, unix@/a.sock] > backends[1]: this backend is listed twice
            backends: [ftp://a:1] > expected a URL
            backends: [{url: "a:1", weight: -1}] > backends[0].weight: expected
            backends: [{url: "a:1", wieght: 2}] > did you mean 'weight'
            backends: [{weight: 2}] > url
            backends: [{url: "a:1", name: b2}] > backends[0].name: expected a name
            backends: [{url: "a:1", name: x}, {url: "a:2", name: x}] > backends[1]: an earlier backend has the same name
            backends: [http://a:1, a:1] > backends[1]: this backend is listed twice
            backends: [127.0.0.1:8080] > requests would loop
            slots: 1 > no backend is given
            - a list > expected a mapping
            """)
    void badBackendsAreNamed(String text, String message) throws IOException {
        assertThat(check(text).refused()).contains(message);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '>', quoteCharacter = '`', textBlock = """
            pools: {a: {backends: [b:1], slot: 2}} > c.yaml:2: pools.a.slot: unknown key; did you mean 'slots'?
            pools: {a: {slots: 2}} > c.yaml:2: pools.a: no backend is given
            pools: {a: {backends: [b:1], listen: ":80"}} > pools.a.listen: unknown key
            pools: {"a\\"b": {backends: [b:1]}} > expected a name of letters
            pools: {default: {backends: [b:1]}} > keep one
            pools: [{name: a, backends: [b:1]}, {name: a, backends: [c:1]}] > pools[1].name: two pools have this name
            routes: [{path: /a, pool: defualt}] > routes[0].pool: there is no such pool; did you mean 'default'?
            routes: [{path: /a}] > needs a pool, or replicate
            routes: [{path: /a, objective: p95}] > an objective belongs to a kind
            routes: [{path: /a, kind: "=1+1"}] > a name such as search
            routes: [{path: /a, kind: k, objective: p95}, {path: /b, kind: k, objective: p90}] > another objective
            routes: [{graphql: true, json-rpc: [a]}] > graphql or json-rpc, but not both
            routes: [{json-rpc: true}] > a list of the methods that only read
            routes: [{json-rpc: []}] > a list of the methods that only read
            routes: [{json-rpc: ["*_get"]}] > or the beginning of one and then *
            routes: [{path: "/a/b*", replicate: false}] > without a query, wildcards within a segment
            routes: [{host: "a:80", replicate: false}] > without a port
            routes: [{path: /a, replicate: [post]}] > in capitals
            routes: [{path: /a, replicate: no}, {prefix: /a/, replicate: yes}] > routes[1]: an earlier route
            max-head-size: 8 bits > expected a size such as 64KiB, from 1KiB to 16MiB
            trusted-proxies: [10.0.0.0/33] > trusted-proxies[0]: expected an IP address
            trusted-proxies: proxy.test > expected an IP address
            health-path: "/a b" > expected a path
            tls-key: k.pem > it needs a certificate
            tls-cert: c.yaml > it holds no PEM certificate
            tls-cert: TLS/localhost.pem > it holds no PEM private key; name the key with tls-key
            tls-cert: TLS/other.pem|tls-key: TLS/localhost.key > not a key of the certificate's kind
            tls-cert: TLS/ca.pem|tls-key: TLS/other.key > does not belong to the first certificate
            trace: a.log|access-log: ./a.log > name one file
            slots: ${TAILCUT_TEST_UNSET} > c.yaml:2: slots: the environment variable TAILCUT_TEST_UNSET is not set
            """)
    void aBadPoolRouteOrFileIsNamedWithItsLine(String lines, String message) throws IOException {
        String certificates = Path.of(TestTls.FILES).toAbsolutePath().toString();

        assertThat(check(BACKENDS + lines.replace('|', '\n').replace("TLS", certificates))
                        .refused())
                .contains(message);
    }

    @Test
    void poolsInheritTheTopLevelAndVariablesAreOnlyEverText() throws IOException {
        Path file = Files.writeString(directory.resolve("c.yaml"), """
                slots: ${SLOTS}  # not ${UNSET}
                timeout: 5s
                trace: t.csv
                access-log: ${ODD}$${x}
                pools:
                  default: {backends: [http://${HOST:-a}:1, https://b]}
                  api: {backends: [c:1], slots: 2, timeout: 9s}
                routes: [{path: /api, pool: api}]
                """);
        var sources = new ConfigFiles(Map.of("SLOTS", "7", "ODD", "a\nslots: 1 #"));
        Setting flags = Setting.of("serve", Map.of("timeout", Setting.of("--timeout", "1s")));

        ServeConfig config = ServeConfig.read(sources.configuration(file), flags, sources, warning -> {});

        assertThat(config.pools()).extracting(pool -> pool.settings().slots()).containsExactly(7, 2);
        assertThat(config.pools())
                .extracting(pool -> pool.settings().timeout().toSeconds())
                .containsOnly(1L);
        assertThat(config.pools())
                .extracting(pool -> pool.trace().getFileName().toString())
                .containsExactly("t.csv", "api-t.csv");
        assertThat(config.pools().get(0).backends())
                .extracting(Origin::url)
                .containsExactly("http://a:1", "https://b:443");
        assertThat(config.accessLog()).isEqualTo(directory.resolve("a\nslots: 1 #${x}"));
    }

    @Test
    void aKeyThatThePolicyIgnoresIsPointedOut() throws IOException {
        Cli run = check(BACKENDS + "policy: no-cancel\nreplicas: 2\ndelay: 5ms");

        assertThat(run.succeeded()).contains("no-cancel r=2");
        assertThat(run.err()).contains("c.yaml:4: delay: has no effect under policy no-cancel");
    }

    @Test
    void badFlagsAreNamed() {
        assertThat(Cli.run("serve", "--backend", "127.0.0.1:1", "--slots", "x").refused())
                .contains("--slots: expected auto or a whole number");
        assertThat(Cli.run("serve", "--replcas", "2").refused()).contains("did you mean --replicas");
        assertThat(Cli.run("serv").refused()).contains("did you mean serve");
        assertThat(Cli.run("load", "http://127.0.0.1:1/", "--rate", "0").refused())
                .contains("--rate");
    }

    private Cli check(String text) throws IOException {
        return Cli.run("check", Files.writeString(directory.resolve("c.yaml"), text));
    }

    @ParameterizedTest
    @CsvSource({
        "policy: auto, 0.25, true",
        "slots: auto, 0.25, true",
        "slots: 16; budget: unlimited, Infinity, false",
        "policy: no-cancel, Infinity, true",
        "solver: exact, Infinity, true",
        "policy: hedge; budget: 10%, 0.1, true",
        "budget: 0%, 0, true"
    })
    void onlyPolicyAutoHasABudgetByDefault(String lines, double budget, boolean autoSlots) {
        String yaml = "backends: [unused:1]\n" + lines.replace("; ", "\n");

        ControlSettings control =
                ServeConfig.read(YamlFile.parse("test", yaml)).pools().get(0).control();

        assertThat(control.plans().budget()).isEqualTo(budget);
        assertThat(control.autoSlots()).isEqualTo(autoSlots);
    }
}
