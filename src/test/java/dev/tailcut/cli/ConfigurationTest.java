package dev.tailcut.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.config.Key;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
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

    @ParameterizedTest
    @EnumSource(Key.class)
    void everyKeyIsAFlagAndIsDocumented(Key key) throws IOException {
        assertThat(Cli.run("serve", "--help").succeeded()).contains(key.flag());
        assertThat(Path.of("docs/configuration.md")).content().contains("`" + key.word() + "`");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '>', quoteCharacter = '`', textBlock = """
            slot: 4 > c.yaml:2: slot: unknown key; did you mean 'slots'?
            max_replicas: 4 > did you mean 'max-replicas'?
            slots: 0 > c.yaml:2: slots: expected a whole number from 1 to 100000, but found '0'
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
            backends: [https://a] > TLS is not supported
            backends: [http://a:1/app] > backends[0]: a backend takes no path
            backends: [ftp://a:1] > expected a URL
            backends: [http://a:1, a:1] > backends[1]: this backend is listed twice
            backends: [127.0.0.1:8080] > requests would loop
            slots: 1 > no backend is given
            - a list > expected a mapping
            """)
    void badBackendsAreNamed(String text, String message) throws IOException {
        assertThat(check(text).refused()).contains(message);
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
                .contains("--slots: expected a whole number");
        assertThat(Cli.run("serve", "--replcas", "2").refused()).contains("did you mean --replicas");
        assertThat(Cli.run("serv").refused()).contains("did you mean serve");
        assertThat(Cli.run("load", "http://127.0.0.1:1/", "--rate", "0").refused())
                .contains("--rate");
    }

    private Cli check(String text) throws IOException {
        return Cli.run("check", Files.writeString(directory.resolve("c.yaml"), text));
    }
}
