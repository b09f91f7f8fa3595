package dev.tailcut.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.tailcut.files.keys.Key;
import dev.tailcut.files.yaml.ConfigFiles;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.live.proxy.TestTls;
import dev.tailcut.offline.scenario.ScenarioFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.commons.text.StringTokenizer;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine.ParseResult;

/** The product accepts every file and every command line that the manual shows. */
class ManualExamplesTest {
    /** A call of the program, by any path, at the start of a shell's command. The group is its arguments. */
    private static final String CALL = "(?m)(?:^|[|&;$] )\\s*(?:\\w+=\\S+ )*(?:\\S*/)?tailcut ([^|&;>#\n]+)";

    @TempDir
    private Path directory;

    /** Most examples show only the keys that they are about, so those without backends are given some. */
    @ParameterizedTest
    @MethodSource
    void everyConfigurationIsValid(String text) throws IOException {
        Files.copy(Path.of(TestTls.FILES, "localhost.pem"), directory.resolve("site.pem"));
        Files.copy(Path.of(TestTls.FILES, "localhost.key"), directory.resolve("site.key"));
        String whole = text.contains("backends:") ? text : text + "\nbackends: [http://a:8000, http://b:8000]";

        Cli check = Cli.run("check", write(whole));

        assertThat(check.succeeded()).contains("is valid");
        assertThat(check.err()).as("warnings").isEmpty();
    }

    static Stream<String> everyConfigurationIsValid() throws IOException {
        Stream<String> routes = inlineCode().filter(code -> code.startsWith("{path: "));
        return Stream.concat(blocks("yaml"), routes.map(route -> "routes: [" + route + "]"));
    }

    @ParameterizedTest
    @MethodSource
    void everyScenarioIsValid(String text) throws IOException {
        assertThat(ScenarioFile.read(YamlFile.read(write(text)))).isNotNull();
    }

    static Stream<String> everyScenarioIsValid() throws IOException {
        return blocks("yaml scenario");
    }

    @ParameterizedTest
    @MethodSource
    void everyAdapterRuleIsYaml(String text) throws IOException {
        assertThat(YamlFile.read(write(text)).find("externalRules")).isPresent();
    }

    static Stream<String> everyAdapterRuleIsYaml() throws IOException {
        return blocks("yaml prometheus-adapter");
    }

    @ParameterizedTest
    @MethodSource
    void everyJsonExampleIsAnObject(String text) throws IOException {
        assertThat(new ObjectMapper().readTree(text).isObject()).isTrue();
    }

    static Stream<String> everyJsonExampleIsAnObject() throws IOException {
        return blocks("json");
    }

    /** A block under any other label would escape the tests here. */
    @ParameterizedTest
    @MethodSource("dev.tailcut.cli.Page#all")
    void everyBlockSaysWhatItIs(Page page) {
        assertThat(page.blocks().stream().map(Page.Block::label))
                .isSubsetOf(
                        "sh", "yaml", "yaml scenario", "yaml prometheus-adapter", "json", "nginx", "haproxy", "text");
    }

    @ParameterizedTest
    @MethodSource
    void everyCommandLineIsAccepted(String arguments) {
        String[] words = new StringTokenizer(arguments, ' ', '\'').getTokenArray();

        ParseResult command = Main.commandLine().parseArgs(words).subcommand();

        assertThat(Stream.of(words).filter(word -> word.startsWith("examples/")))
                .allMatch(example -> Files.exists(Path.of(example)));
        if (command != null && command.hasMatchedOption(Key.BACKENDS.flag())) {
            Setting flags = Flags.given(command.commandSpec(), List.of(Key.values()));
            var warnings = new ArrayList<String>();
            ServeConfig.read(flags, flags, new ConfigFiles(Map.of()), warnings::add);
            assertThat(warnings).isEmpty();
        }
    }

    static List<String> everyCommandLineIsAccepted() throws IOException {
        // A sentence may name a command without the arguments that it needs.
        Stream<String> inline = inlineCode().map(code -> code.matches("tailcut \\w+") ? code + " --help" : code);
        List<String> calls = Stream.concat(blocks("sh"), inline)
                .flatMap(code -> Page.found(CALL, code).stream())
                .map(String::strip)
                .distinct()
                .toList();
        assertThat(calls).contains("demo", "check tailcut.yaml", "serve tailcut.yaml", "--version");
        return calls;
    }

    private static Stream<String> blocks(String label) throws IOException {
        return Page.all().stream()
                .flatMap(page -> page.blocks().stream())
                .filter(block -> block.label().equals(label))
                .map(Page.Block::text);
    }

    private static Stream<String> inlineCode() throws IOException {
        return Page.all().stream().flatMap(page -> page.inlineCode().stream());
    }

    private Path write(String text) throws IOException {
        return Files.writeString(directory.resolve("example.yaml"), text);
    }
}
