package dev.tailcut;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaCodeUnitAccess;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.tailcut.core.dispatch.Steering;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.live.control.ControlLoop;
import dev.tailcut.live.control.Controller;
import dev.tailcut.live.proxy.backend.Discovery;
import dev.tailcut.live.proxy.exchange.Pool;
import dev.tailcut.live.proxy.listener.ProxyServer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final String ROOT = "dev.tailcut.";
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("dev.tailcut");

    /** The top folders. Each may use only those before it. */
    private static final List<String> WINGS = List.of("core", "model", "files", "offline", "live", "testbed", "cli");

    /**
     * Each package, and those of its own wing that it may use. A name that ends in a dot also stands for the
     * subpackages.
     */
    private static final Map<String, List<String>> MAY_USE = table("""
            core.dispatch          dispatch.capacity dispatch.pace timing
            core.timing            kinds
            model.stochastic.      stochastic
            model.fit              stochastic. trace background
            model.queueing.        stochastic. background queueing
            model.simulation       stochastic. background
            model.planning         stochastic. trace fit queueing. simulation background
            model.planning.search  stochastic. queueing. simulation planning background
            files.csv              text
            files.logs             text csv yaml
            files.output           text
            files.yaml             text
            files.keys             yaml
            offline.scenario       verdict
            offline.report         plot verdict
            live.control.guard     control.model
            live.control.forecast  control.model
            live.control           host control.
            live.routing           operations
            live.proxy.http        operations net routing
            live.proxy.api         net proxy.http
            live.proxy.backend     net proxy.api
            live.proxy.safety      proxy.http proxy.api proxy.backend
            live.proxy.upstream    net proxy.http proxy.api proxy.backend
            live.proxy.exchange    operations net routing proxy.http proxy.api proxy.backend proxy.safety proxy.upstream
            live.proxy.listener    net proxy.http proxy.api proxy.exchange
            live.admin             net control. proxy.
            live.config            operations net routing control proxy.
            live.server            host net net.rehearsal routing control proxy. admin config
            """);

    @Test
    void packagesUseOnlyWhatTheyMay() {
        var forbidden = new TreeSet<String>();
        for (JavaClass type : CLASSES) {
            String from = packageOf(type);
            type.getDirectDependenciesFromSelf().stream()
                    .map(use -> use.getTargetClass().getBaseComponentType())
                    .filter(target -> target.getPackageName().startsWith(ROOT))
                    .map(ArchitectureTest::packageOf)
                    .filter(to -> !to.equals(from) && !mayUse(from, to))
                    .forEach(to -> forbidden.add(from + " -> " + to));
        }

        assertThat(forbidden).isEmpty();
    }

    @Test
    void packagesFormNoCycle() {
        slices().matching("dev.tailcut.(**)").should().beFreeOfCycles().check(CLASSES);
    }

    @Test
    void theCoreAndTheGuardsHaveNoClockThreadIoOrRandomSourceOfTheirOwn() {
        noClasses()
                .that()
                .resideInAnyPackage("..core..", "..control.guard..", "..control.forecast..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("java.io..", "java.nio..", "java.net..")
                .orShould()
                .dependOnClassesThat()
                .belongToAnyOf(System.class, Thread.class, java.util.Random.class, SplittableRandom.class)
                .orShould()
                .callMethod(Math.class, "random")
                .check(CLASSES);
        noClasses()
                .that()
                .resideInAPackage("..dispatch..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("java.time..", "java.util.concurrent..")
                .check(CLASSES);
    }

    @Test
    void theModelDoesNoIo() {
        noClasses()
                .that()
                .resideInAPackage(ROOT + "model..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("java.io..", "java.nio..", "java.net..")
                .check(CLASSES);
    }

    @Test
    void theProxyKnowsNothingOfTheModel() {
        noClasses()
                .that()
                .resideInAPackage("..proxy..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(ROOT + "model..", ROOT + "offline..")
                .check(CLASSES);
    }

    @Test
    void onlyThePackagesWithSocketsKnowNetty() {
        noClasses()
                .that()
                .resideOutsideOfPackages("..proxy..", "..testbed..", "..net..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("io.netty..")
                .check(CLASSES);
    }

    /** The methods are listed by what is allowed, so that a new way to change the proxy is refused by default. */
    @Test
    void theAdminPortChangesNothing() {
        List<Class<?>> changeable = List.of(
                Pool.class,
                ProxyServer.class,
                Steering.class,
                Controller.class,
                ControlLoop.class,
                TimingWindow.class,
                Discovery.class);

        assertThat(CLASSES.stream()
                        .filter(type -> packageOf(type).equals("live.admin"))
                        .flatMap(type -> type.getCodeUnitAccessesFromSelf().stream())
                        .filter(call -> changeable.stream().anyMatch(call.getTargetOwner()::isAssignableTo))
                        .map(JavaCodeUnitAccess::getName))
                .isNotEmpty()
                .isSubsetOf(
                        "settings",
                        "openAt",
                        "state",
                        "comparison",
                        "kindReports",
                        "replaySince",
                        "findings",
                        "nowNanos",
                        "occupancy",
                        "backends",
                        "ejections",
                        "connections",
                        "clientConnections",
                        "replayBytesHeld",
                        "snapshot",
                        "notCopied",
                        "kinds");
    }

    @Test
    void everyPackageIsCheckedForNulls() {
        assertThat(CLASSES).allMatch(type -> type.getPackage().isAnnotatedWith(NullMarked.class));
    }

    private static boolean mayUse(String from, String to) {
        String wing = wingOf(from);
        if (!wing.equals(wingOf(to))) {
            return WINGS.subList(0, WINGS.indexOf(wing)).contains(wingOf(to));
        }
        return MAY_USE.entrySet().stream()
                .filter(row -> covers(row.getKey(), from))
                .flatMap(row -> row.getValue().stream())
                .anyMatch(allowed -> covers(wing + "." + allowed, to));
    }

    private static String wingOf(String packageName) {
        return packageName.split("\\.")[0];
    }

    private static boolean covers(String pattern, String name) {
        return pattern.endsWith(".") ? (name + ".").startsWith(pattern) : name.equals(pattern);
    }

    private static String packageOf(JavaClass type) {
        return type.getPackageName().substring(ROOT.length());
    }

    private static Map<String, List<String>> table(String text) {
        return text.lines()
                .map(line -> Arrays.asList(line.split(" +")))
                .collect(Collectors.groupingBy(
                        row -> row.get(0),
                        Collectors.flatMapping(row -> row.stream().skip(1), Collectors.toList())));
    }
}
