package dev.tailcut;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaCodeUnitAccess;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.tailcut.control.ControlLoop;
import dev.tailcut.control.Controller;
import dev.tailcut.dispatch.Steering;
import dev.tailcut.proxy.backend.Discovery;
import dev.tailcut.proxy.exchange.Pool;
import dev.tailcut.proxy.listener.ProxyServer;
import dev.tailcut.trace.TimingWindow;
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

    /** Each package, and those that it may use. A name that ends in a dot also stands for the subpackages. */
    private static final Map<String, List<String>> MAY_USE = table("""
            dispatch          dispatch.pace
            dispatch.pace
            stochastic.       stochastic
            background
            time
            net
            plot
            routing
            kinds
            trace             kinds background
            trace.csv         kinds trace
            logs              kinds trace.
            fit               stochastic. trace background
            queueing.         stochastic. background queueing
            simulation        dispatch stochastic. background
            planning          dispatch stochastic. trace fit queueing. simulation background
            planning.search   dispatch stochastic. queueing. simulation planning background
            control.model     kinds dispatch stochastic. trace fit queueing. simulation planning. background
            control.capacity  dispatch stochastic. trace time
            control.guard     dispatch trace planning. time control.model
            control           kinds dispatch stochastic. trace simulation planning. background time control.
            proxy.http        net routing
            proxy.api         net trace proxy.http
            proxy.backend     net trace time proxy.api
            proxy.safety      kinds time proxy.http proxy.api proxy.backend
            proxy.upstream    net proxy.http proxy.api proxy.backend
            proxy.exchange    kinds dispatch trace net routing
            proxy.exchange    proxy.http proxy.api proxy.backend proxy.safety proxy.upstream
            proxy.listener    dispatch net proxy.http proxy.api proxy.exchange
            admin             kinds dispatch stochastic. trace simulation planning. net control. proxy.
            testbed           stochastic. net
            config            kinds dispatch stochastic. trace. logs verdict fit simulation planning.
            config            net routing control proxy.
            verdict           kinds dispatch stochastic. trace fit planning.
            report            kinds dispatch stochastic. trace fit simulation planning. plot verdict
            server            kinds dispatch stochastic. trace net routing testbed background
            server            control proxy. admin config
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
                    .filter(to -> !from.equals("cli") && !to.equals(from) && !mayUse(from, to))
                    .forEach(to -> forbidden.add(from + " -> " + to));
        }

        assertThat(forbidden).isEmpty();
    }

    @Test
    void packagesFormNoCycle() {
        slices().matching("dev.tailcut.(**)").should().beFreeOfCycles().check(CLASSES);
    }

    @Test
    void theSchedulerAndTheGuardsHaveNoClockThreadIoOrRandomSourceOfTheirOwn() {
        noClasses()
                .that()
                .resideInAnyPackage("..dispatch..", "..control.guard..", "..control.capacity..", ROOT + "time")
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
                        .filter(type -> packageOf(type).equals("admin"))
                        .flatMap(type -> type.getCodeUnitAccessesFromSelf().stream())
                        .filter(call -> changeable.stream().anyMatch(call.getTargetOwner()::isAssignableTo))
                        .map(JavaCodeUnitAccess::getName))
                .isNotEmpty()
                .isSubsetOf(
                        "settings",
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
                        "kinds");
    }

    @Test
    void everyPackageIsCheckedForNulls() {
        assertThat(CLASSES).allMatch(type -> type.getPackage().isAnnotatedWith(NullMarked.class));
    }

    private static boolean mayUse(String from, String to) {
        return MAY_USE.entrySet().stream()
                .filter(row -> covers(row.getKey(), from))
                .flatMap(row -> row.getValue().stream())
                .anyMatch(allowed -> covers(allowed, to));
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
