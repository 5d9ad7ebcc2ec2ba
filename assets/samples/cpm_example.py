"""A synthetic month of CPM, April 2015: one deficiency designation and one exceptional dispatch."""

from assets.samples.series import as_files, daytime, local_times, stamp
from validations.declare import PACIFIC


def files() -> dict[str, str]:
    return as_files(
        resources="resource_id,owner,pmax_mw,pmin_mw\n"
        "EXAMPLE_CC,Example Generation,480,150\nEXAMPLE_CT,Example Peakers,145,45\n",
        cpm_designations="designation_id,resource_id,kind,start_date,end_date,mw\n"
        "CPM-1,EXAMPLE_CC,local_deficiency,2015-04-01,2015-04-30,300\n",
        cpm_deficiencies="designation_id,lse_id,deficiency_mw\nCPM-1,Example Utility,200\nCPM-1,Example Co-op,100\n",
        cpm_dispatches="dispatch_id,resource_id,date,need,needed_mw,tac_areas\nED-1,EXAMPLE_CT,2015-04-01,system,70,SCE\n",
        capacity_obligations="resource_id,kind,start_date,end_date,mw\nEXAMPLE_CT,ra,2015-04-01,2015-04-30,20\n",
        outages="outage_id,resource_id,kind,start,end,curtailed_mw\n"
        "OUT-1,EXAMPLE_CC,forced,2015-04-14 06:00,2015-04-14 15:00,480\n",
        caiso_loads=[
            {"tac_area": "SCE", "lse_id": name, "interval_start": stamp(hour), "mwh": round(mw * (2 + daytime(hour)))}
            for name, mw in (("Example Utility", 2400), ("Example Co-op", 300))
            for hour in local_times("2015-04-01", "2015-05-01", PACIFIC)
        ],
        parameters="name,from_date,value\ncpm.system_term_days,2015-01-01,30\n",
        adjustments="month,program,party,subject,amount,reason\n"
        "2015-04,cpm,Example Generation,CPM-1,-250,Agreed share of a meter test\n",
    )
