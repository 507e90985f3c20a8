$title Pumped-hydro investment by Benders decomposition over the years
* Years interact only through the installed capacities. A master problem proposes them, each
* year's LP values them, and the marginals of that LP give a cut. See also data.inc.
*   --start=myopic      begin with what each year would build for itself; the default
*   --start=largest     begin with all the storage allowed; the default for a single year
*   --gap=X             relative gap at which to stop
*   --maxIterations=N   when to give up
*   --screen=1 or 0     leave out ramp limits and loads until they matter; by default for over
*                       48 hours with lazy lines
*   --parallel=1        solve the years at the same time, after the first iteration

$if not set start $set start auto
$if not set parallel $set parallel 0
$if not set screen $set screen (card(watched) = 0 and card(h) > 48)
$if not set gap $set gap 1e-9
$if not set maxIterations $set maxIterations 500

$include data.inc
$include physics.inc
$include welfare.inc
$include relaxed.inc

Sets
   origin                       ways to choose the first capacities  / auto, myopic, largest /
   start(origin)                the way in use                       / %start% /
   iteration                    / i1*i%maxIterations% /
   optimalityCut(iteration,y)   cuts that bound a year's welfare
   feasibilityCut(iteration,y)  cuts that exclude too little storage
   valued(y)                    years whose capacities have changed
   due(y)                       years that are still to be solved
   failed(y)                    years that were just found infeasible
   regrouped(y)                 years whose sheddable loads have changed
   unsorted(y)                  years whose firm loads are still to be chosen
   tolled(l)                    lines that are congested in some hour
   measure                      / lower, upper, gap, MW, feasibilityCuts, watchedLines /;

Alias (iteration, cut), (y, next);

Parameters
   kTry(s,y)                    the power being valued
   eTry(s,y)                    the reservoirs being valued
   worth(y)                     a year's welfare with them
   firstWorth(y)                the same in the first iteration
   kLast(s,y)                   the power that was valued last
   eLast(s,y)                   its reservoirs
   handle(y)                    the job that solves a year
   lineRoom(l,y,h)              distance of a flow from its nearer limit in MW
   rise(g,y,h)                  increase of output in MW
   toll(l,y,h)                  marginal of a watched line
   hourly(y,h)                  marginal value of load anywhere
   loadGain(d,y,h)              value of a load above its price in dollars per MWh
   firm(d,y,h)                  load that is not sheddable in MW
   kBest(s,y)                   the power of the best plan so far
   eBest(s,y)                   its reservoirs
   constant(iteration,y)        constant term of a cut
   kSlope(iteration,s,y)        its slope in k
   eSlope(iteration,s,y)        its slope in e
   history(iteration,measure)   bounds on welfare in dollars and other signs of progress;

Scalars
   myopic       whether each year first builds for itself
   screening    whether the subproblems leave out ramp limits and loads
   rounds       how often the years that are due were solved
   best         the best welfare so far in units of T dollars    / -INF /
   bound        the most that any plan can have
   gap          relative gap                                     / INF /
   radius       half the width of the box as a share of Kmax and Emax
   promised     what the master expects a plan to add to the best  / 0 /
   improvement  what it does add
   gaveUp       whether the iterations ran out                   / 0 /;

Variables
   yearWelfare   welfare of the year in hand
   yearCapacity  its total of MW and MWh
   gain(y)       estimate of a year's welfare above firstWorth
   totalGain     total of those estimates;

Equations
   welfareDef                objective of a subproblem
   capacityDef               objective of its repair
   gainDef                   objective of the master
   optimality(iteration,y)   a year's welfare lies below each of its tangents
   feasibility(iteration,y)  a year needs no extra capacity
   firstHour(s,y)            the initial energy is either stored or released;

welfareDef..   yearWelfare =e= sum(now, surplus(now) - outlay(now));
capacityDef..  yearCapacity =e= sum((s,now), k(s,now) + e(s,now));

* The master counts from firstWorth: welfare itself is too large for a solver's tolerances.
gainDef..
   totalGain =e= sum(y, gain(y));

optimality(optimalityCut(cut,y))..
   firstWorth(y) + gain(y)
   =l= constant(cut,y) + sum(s, kSlope(cut,s,y)*k(s,y) + eSlope(cut,s,y)*e(s,y));

feasibility(feasibilityCut(cut,y))..
   constant(cut,y) + sum(s, kSlope(cut,s,y)*k(s,y) + eSlope(cut,s,y)*e(s,y))
   =l= 0;

* The subproblems imply this row. Stating it spares most feasibility cuts.
firstHour(s,y)$(ord(y) = 1)..
   e(s,y) + k(s,y)/SL(s) =g= E0(s);

Models
   subproblem  "one year with given capacities"        / relaxed, welfareDef /
   repair      "the least capacity that is feasible"   / relaxed, capacityDef /
   master      "the best capacities under the cuts"
               / coupling, gainDef, firstHour, optimality, feasibility /;

$macro welfareFound ifThen(subproblem.modelStat <= %modelStat.locallyOptimal%, yearWelfare.l, -INF)

option solPrint = silent, limRow = 0, limCol = 0;

myopic = start('myopic') or (start('auto') and card(y) > 1);
screening = %screen%;
rising(g,y,h)$screening = no;
falling(g,y,h)$screening = no;
unsorted(y) = ord(y) = 1;
valued(y) = no;
handle(y) = 0;
kLast(s,y) = 0;
eLast(s,y) = 0;
kTry(s,y) = Kmax(s);
eTry(s,y) = Emax(s);
radius = 0.004$myopic + 0.5$(not myopic);

loop (iteration,
   if (ord(iteration) = 1,
      k.fx(s,y) = kTry(s,y);
      e.fx(s,y) = eTry(s,y);
*     Each year starts from the LP of the year before, and a myopic one from its storage too.
      loop (next,
         k.lo(s,next)$myopic = kTry(s,next-1);
         e.lo(s,next)$myopic = eTry(s,next-1);
         due(y) = sameAs(y,next);
         watched(l,next,h)$watched(l,next-1,h) = yes;
         if (screening and ord(next) > 1,
            rising(g,next,h) = rising(g,next-1,h);
            falling(g,next,h) = falling(g,next-1,h);
            sheddable(d,next,h) = sheddable(d,next-1,h);
$           batInclude firm.inc due
         );
$        batInclude years.inc 0
*        If the largest storage is not enough, the whole problem is infeasible.
         break$(worth(next) = -INF) 2;
         kTry(s,next) = k.l(s,next);
         eTry(s,next) = e.l(s,next);
      );
      solved = 1;
      valued(y) = yes;
   else
$     include changed.inc
   );

   optimalityCut(iteration,valued) = worth(valued) > -INF;
   constant(iteration,y)$optimalityCut(iteration,y) = worth(y);
   kSlope(iteration,s,y)$optimalityCut(iteration,y) = k.m(s,y);
   eSlope(iteration,s,y)$optimalityCut(iteration,y) = e.m(s,y);
   kLast(s,y) = kTry(s,y);
   eLast(s,y) = eTry(s,y);

*  Find the least extra capacity that an infeasible year needs, and require it to vanish.
   loop (yy$(valued(yy) and worth(yy) = -INF),
      now(y) = sameAs(y,yy);
      k.up(s,yy) = INF;
      e.up(s,yy) = INF;
$     batInclude solve.inc repair "lp minimizing yearCapacity"
      abort$(not solved) "a subproblem could not be solved", repair.modelStat;
      feasibilityCut(iteration,yy) = yes;
      constant(iteration,yy) = yearCapacity.l - sum(s, kTry(s,yy) + eTry(s,yy));
      kSlope(iteration,s,yy) = k.m(s,yy) - 1;
      eSlope(iteration,s,yy) = e.m(s,yy) - 1;
   );
   constant(iteration,y) = constant(iteration,y)
      - sum(s, kSlope(iteration,s,y)*kTry(s,y) + eSlope(iteration,s,y)*eTry(s,y));
   firstWorth(y)$(ord(iteration) = 1) = worth(y);

*  The box grows if the plan kept half of its promise, and shrinks if it lost as much as promised.
   improvement = sum(y, worth(y)) - best;
   if (ord(iteration) > 1,
      radius$(improvement > promised/2) = min(1, 2*radius);
      radius$(improvement < -promised) = max(0.004, radius/2);
   );
   if (improvement > 0,
      best = sum(y, worth(y));
      kBest(s,y) = kTry(s,y);
      eBest(s,y) = eTry(s,y);
   );

   k.lo(s,y) = 0;
   k.up(s,y) = Kmax(s);
   e.lo(s,y) = 0;
   e.up(s,y) = Emax(s);
   solve master using lp maximizing totalGain;
   abort$(master.modelStat <> %modelStat.optimal%) "the master could not be solved", master.modelStat;
   bound = max(best, sum(y, firstWorth(y)) + totalGain.l);
   gap = (bound - best)/max(1, abs(best));

   history(iteration,'lower') = repeats*best;
   history(iteration,'upper') = repeats*bound;
   history(iteration,'gap') = gap;
   history(iteration,'MW') = sum((s,y)$(ord(y) = card(y)), kBest(s,y));
   history(iteration,'feasibilityCuts') = card(feasibilityCut);
   history(iteration,'watchedLines') = card(watched);
   put_utility 'log' / 'iteration ' ord(iteration):3:0 ': welfare ' (repeats*best):16:0
      ', at most ' (repeats*(bound - best)):12:0 ' below the optimum';
   break$(gap <= %gap%);

*  Left alone, the master jumps between extremes, where cuts say little and the subproblems are
*  far from their last bases. So the next plan comes from a box around the best one.
   k.lo(s,y) = max(0, kBest(s,y) - radius*Kmax(s));
   k.up(s,y) = min(Kmax(s), kBest(s,y) + radius*Kmax(s));
   e.lo(s,y) = max(0, eBest(s,y) - radius*Emax(s));
   e.up(s,y) = min(Emax(s), eBest(s,y) + radius*Emax(s));
   solve master using lp maximizing totalGain;
   promised = sum(y, firstWorth(y)) + totalGain.l - best;
   kTry(s,y) = k.l(s,y);
   eTry(s,y) = e.l(s,y);
);

gaveUp = solved and gap > %gap%;

* Recover the dispatch and the prices of the best plan.
if (solved,
   kTry(s,y) = kBest(s,y);
   eTry(s,y) = eBest(s,y);
$  include changed.inc
   abort$(smin(y, worth(y)) = -INF) "a subproblem could not be solved";
);

$batInclude report.inc -balance.m -lineDef.m
