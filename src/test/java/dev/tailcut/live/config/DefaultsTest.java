package dev.tailcut.live.config;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.files.keys.Key;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.live.net.ClientTls;
import dev.tailcut.offline.scenario.ScenarioFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds the defaults in the manual to the code: writing one out must change nothing. */
class DefaultsTest {
    /** Keys whose default cannot be written as a value. The manual describes it in words, or leaves the cell empty. */
    private static final List<Key> UNWRITTEN = List.of(
            Key.TLS_CERT,
            Key.TLS_KEY,
            Key.TLS_LISTEN,
            Key.TRUSTED_PROXIES,
            Key.ACCESS_LOG,
            Key.BACKENDS,
            Key.ONE_TIME_QUERY,
            Key.ONE_TIME_PATH,
            Key.ONE_TIME_COOKIE,
            Key.ONE_TIME_HEADER,
            Key.BACKEND_HOST,
            Key.BACKEND_CA,
            Key.BACKEND_SERVER_NAME,
            Key.HEALTH_PATH,
            Key.HEALTH_HOST,
            Key.SPARES,
            Key.SLO,
            Key.TRACE);

    private static final String PLAIN = "http://app:8000";

    /** The keys for TLS are read only if a backend takes it. It is slow to set up, so only those keys get one. */
    private static final String SECURE = "https://app:8443";

    @ParameterizedTest
    @EnumSource(Key.class)
    void theManualGivesTheDefault(Key key) throws IOException {
        Optional<String> documented = value(row(key.word()).get(1));
        String backend = key == Key.BACKEND_INSECURE ? SECURE : PLAIN;

        assertThat(documented.isEmpty()).as("whether it is in words").isEqualTo(UNWRITTEN.contains(key));
        documented.ifPresent(value -> assertThat(read(backend, Map.of(key, value)))
                .as("%s: %s, against leaving it out", key.word(), value)
                .usingRecursiveComparison()
                .withEqualsForType(ClientTls::equals, ClientTls.class)
                .isEqualTo(read(backend, Map.of())));
    }

    @Test
    void whatTheManualLeavesUnsetIsOff() throws SSLException {
        ServeConfig config = read(SECURE, Map.of());
        PoolConfig pool = config.pools().get(0);

        assertThat(new Object[] {
                    config.listener().tls(),
                    config.ports().secure(),
                    config.accessLog(),
                    pool.trace(),
                    pool.settings().forwarding().host(),
                    pool.settings().checks().path(),
                    pool.settings().checks().host()
                })
                .containsOnlyNulls();
        assertThat(config.listener().trusted()).isEmpty();
        assertThat(pool.control().slo().isEmpty()).isTrue();
        assertThat(pool.control().plans().spares()).isEmpty();
        assertThat(pool.settings().dialing().tls()).isEqualTo(new ClientTls(List.of(), true, null));
    }

    @ParameterizedTest
    @EnumSource(Policy.class)
    void theManualGivesEachPolicysDefaults(Policy policy) throws IOException {
        List<String> row = row("policy: " + EnumNames.of(policy));
        var keys = new HashMap<>(
                Map.of(Key.POLICY, EnumNames.of(policy), Key.REPLICAS, "2", Key.DELAY, "10ms", Key.FORK, "2"));
        Plan implied = plan(keys);

        keys.put(Key.PLACEMENT, value(row.get(1)).orElseThrow());
        keys.put(Key.BUDGET, value(row.get(2)).orElseThrow());
        value(row.get(3)).ifPresent(spares -> keys.put(Key.SPARES, spares));

        assertThat(plan(keys)).isEqualTo(implied);
    }

    @ParameterizedTest
    @ValueSource(strings = {"slots", "discipline", "needed", "arrival-delay", "cancel-delay", "seed"})
    void theManualGivesAScenariosDefault(String key, @TempDir Path directory) throws IOException {
        Setting bare = YamlFile.read(Files.writeString(
                directory.resolve("tier.yaml"),
                "{backends: 4, arrivals: {type: poisson, rate: 1}, service: {type: exponential, mean: 1}}"));
        String documented = value(row("docs/scenarios.md", key).get(1)).orElseThrow();

        assertThat(ScenarioFile.read(bare.orElse(key, documented)))
                .usingRecursiveComparison()
                .isEqualTo(ScenarioFile.read(bare));
    }

    /** The help ends a key's line with its default, in brackets. Where that is a value, it must be the manual's. */
    @ParameterizedTest
    @EnumSource(Key.class)
    void theHelpAgrees(Key key) throws IOException {
        Optional<String> inHelp =
                first("\\((\\d[^ ,;)]*|[^ )]+(?=\\)))[^(]*\\)\\.$", key.help().formatted());
        Optional<String> inManual = value(row(key.word()).get(1));

        inHelp.ifPresent(value -> assertThat(inManual).contains(value));
    }

    private static Plan plan(Map<Key, String> keys) {
        return read(PLAIN, keys).pools().get(0).control().initialPlan();
    }

    private static ServeConfig read(String backend, Map<Key, String> keys) {
        var settings = new HashMap<String, Setting>();
        settings.put(Key.BACKENDS.word(), Setting.of("", List.of(Setting.of("", backend))));
        keys.forEach((key, value) -> settings.put(key.word(), Setting.of(key.word(), value)));
        return ServeConfig.read(Setting.of("", settings));
    }

    /** Returns the cells of the only row whose first cell has this name. */
    private static List<String> row(String name) throws IOException {
        return row("docs/configuration.md", name);
    }

    private static List<String> row(String page, String name) throws IOException {
        List<List<String>> rows = Files.readAllLines(Path.of(page)).stream()
                .filter(line -> line.startsWith("| `"))
                .map(line -> List.of(line.substring(1).split("\\|")))
                .filter(cells -> cells.get(0).contains("`" + name + "`"))
                .toList();
        assertThat(rows).as("rows for %s", name).hasSize(1);
        return rows.get(0);
    }

    /** Returns the value with which a cell begins, if it begins with one. */
    private static Optional<String> value(String cell) {
        return first("^ `([^`]+)`", cell);
    }

    private static Optional<String> first(String regex, String text) {
        return Pattern.compile(regex).matcher(text).results().findFirst().map(match -> match.group(1));
    }
}
