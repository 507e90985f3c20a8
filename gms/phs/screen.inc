* Checks the years just solved against what their LPs leave out, and makes those due that need more.
$include flows.inc
violated(l,y,h) = no;
violated(l,now,h)$(lineFlow(l,now,h) > Fmax(l) + 1e-6 or lineFlow(l,now,h) < Fmin(l) - 1e-6)
   = not watched(l,now,h);
due(now) = sum(violated(l,now,h), 1);

* Few ramp limits bind and few loads are shed. In a long block it pays to leave the others out.
if (screening,
   rise(g,now,h) = gen.l(g,now,h) - gen.l(g,now,h-1) - IG(g)$(ord(h) = 1);
   toll(l,y,h) = 0;
   toll(watched(l,now,h))$(abs(lineDef.m(l,now,h)) > 1e-9) = lineDef.m(l,now,h);
   hourly(now,h) = balance.m(now,h) - upReserve.m(now,h) + downReserve.m(now,h);
   hourly(now,h)$(abs(hourly(now,h)) < 1e-9) = 0;
   tolled(l) = sum((now,h)$toll(l,now,h), 1);
   loadGain(d,now,h) = Pmax + (hourly(now,h) + sum(tolled, shift(tolled,d)*toll(tolled,now,h)))/w(now);

   regrouped(y) = no;
   regrouped(now) = sum((d,h)$(loadGain(d,now,h) < -1e-6), not sheddable(d,now,h));
   due(now) = due(now) or regrouped(now)
      or sum((g,h)$(rise(g,now,h) > RA(g) + 1e-6), not rising(g,now,h))
      or sum((g,h)$(-rise(g,now,h) > RA(g) + 1e-6), not falling(g,now,h));

*  What is close to binding comes along, which spares rounds.
   lineRoom(l,due,h) = min(Fmax(l) - lineFlow(l,due,h), lineFlow(l,due,h) - Fmin(l));
   violated(l,due,h)$(lineRoom(l,due,h) < 0.01*(Fmax(l) - Fmin(l))) = not watched(l,due,h);
   rising(g,due,h)$(rise(g,due,h) > 0.75*RA(g)) = yes;
   falling(g,due,h)$(-rise(g,due,h) > 0.75*RA(g)) = yes;
   sheddable(d,regrouped,h)$(loadGain(d,regrouped,h) < Pmax/2) = yes;

*  The first rounds watch many lines in vain. Dropping them later would only make flows swap.
   if (card(valued) = 0 and rounds <= 10,
      watched(l,due,h)$(unsorted(due) and lineRoom(l,due,h) > 0.1*(Fmax(l) - Fmin(l))) = no;
   );
*  The first prices that respect all limits show which loads are safe.
   regrouped(now)$(unsorted(now) and not due(now)) = yes;
   sheddable(d,now,h)$(unsorted(now) and not due(now)) = loadGain(d,now,h) < Pmax/2;
   unsorted(now)$(not due(now)) = no;
*  A year may be infeasible only because its firm loads cannot be shed.
   regrouped(failed) = sum((d,h), not sheddable(d,failed,h));
   sheddable(d,failed,h) = yes;
   unsorted(failed) = yes;
   due(regrouped) = yes;
$  batInclude firm.inc regrouped
);

watched(violated) = yes;
* For a job's basis: the new row is nonbasic, and its flow is basic.
lineDef.m(violated) = EPS;
flow.m(violated) = 0;
